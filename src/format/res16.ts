/** Telling a 16-bit .res file, so that it can be refused by name. It has no signature. */
import type { Reader } from "../bytes/reader.js";
import { getU16, getU32 } from "../bytes/words.js";

const NUMBER_MARK = 0xff;
/** The bits that compilers set: moveable, pure, preload, and the discard priority. */
const MEMORY_FLAGS = 0x1c70;
const LONGEST_HEADER = 512;
const ENTRIES_CHECKED = 16;

/** Where a number or a name in ASCII ends; null if neither is there. */
function skipId(header: Uint8Array, at: number): number | null {
  if (header[at] === NUMBER_MARK) return at + 3;
  const end = header.findIndex((byte, index) => index >= at && (byte < 0x20 || byte > 0x7e));
  return end > at && header[end] === 0 ? end + 1 : null;
}

/** An entry is a type, a name, 16 bits of flags, 32 of size, and the data. */
function entrySize(header: Uint8Array): number | null {
  const afterType = skipId(header, 0);
  const flags = afterType && skipId(header, afterType);
  if (!flags || flags + 6 > header.length || getU16(header, flags) & ~MEMORY_FLAGS) return null;
  return flags + 6 + getU32(header, flags + 2);
}

export function isRes16(reader: Reader): boolean {
  let at = 0;
  for (let count = 0; count < ENTRIES_CHECKED; count++) {
    const size = entrySize(reader.peek(at, LONGEST_HEADER));
    if (size === null) return false;
    at += size;
    if (at >= reader.size) break;
  }
  return at <= reader.size;
}
