import { msg } from "../../bytes/message.js";
import type { Extent } from "../../bytes/source.js";
import { getU32 } from "../../bytes/words.js";
import type { Image } from "../image.js";
import { DosHeader } from "./layouts.js";
import { toolName, toolRelease, toolRole } from "./rich-tools.js";

export interface RichEntry {
  productId: number;
  /** Microsoft's name for the tool, such as "Utc1900_CPP". */
  productName: string | null;
  /** What the tool does, such as "C++ compiler". */
  role: string | null;
  release: string | null;
  build: number;
  /** How many of the linker's inputs the tool made. */
  count: number;
}

/** The list of tools that Microsoft's linker hides between the DOS stub and the PE header. */
export interface RichHeader extends Extent {
  /** The XOR key, which is also the checksum. */
  key: number;
  checksumValid: boolean;
  entries: RichEntry[];
}

const RICH = 0x68636952;
const DANS = 0x536e6144;
/** "DanS" and three words of padding. */
const PREAMBLE_SIZE = 16;
const SEARCH_SIZE = 0x4000;

function rotateLeft(value: number, count: number): number {
  return (value << (count & 31)) | (value >>> (32 - (count & 31)));
}

function computeKey(before: Uint8Array, entries: readonly RichEntry[]): number {
  const lfanew = DosHeader.offsetOf("eLfanew");
  let sum = before.length;
  before.forEach((byte, index) => {
    // The linker sums the stub before it knows where the PE header will go.
    if (index < lfanew || index >= lfanew + 4) sum = (sum + rotateLeft(byte, index)) | 0;
  });
  for (const { productId, build, count } of entries)
    sum = (sum + rotateLeft((productId << 16) | build, count)) | 0;
  return sum >>> 0;
}

export function readRichHeader({ reader, headers }: Image): RichHeader | null {
  if (!headers.hasDosHeader || !headers.fileHeader) return null;
  const bytes = reader.peek(0, Math.min(headers.offsets.signature, SEARCH_SIZE));
  let end = DosHeader.size;
  while (end + 8 <= bytes.length && getU32(bytes, end) !== RICH) end += 4;
  if (end + 8 > bytes.length) return null;

  const key = getU32(bytes, end + 4);
  const decode = (at: number): number => (getU32(bytes, at) ^ key) >>> 0;
  let start = end - PREAMBLE_SIZE;
  while (start >= DosHeader.size && decode(start) !== DANS) start -= 4;
  if (start < DosHeader.size) {
    reader.warn("rich-malformed", msg`The Rich header has an end mark but no start`, end);
    return null;
  }

  const entries: RichEntry[] = [];
  for (let at = start + PREAMBLE_SIZE; at + 8 <= end; at += 8) {
    const productId = decode(at) >>> 16;
    const build = decode(at) & 0xffff;
    const productName = toolName(productId);
    entries.push({
      productId,
      productName,
      role: toolRole(productName)?.toString() ?? null,
      release: toolRelease(productId, build),
      build,
      count: decode(at + 4),
    });
  }
  const size = end + 8 - start;
  reader.at(start, msg`Rich header`).mark(0, size);
  const checksumValid = computeKey(bytes.subarray(0, start), entries) === key;
  if (!checksumValid) {
    reader.warn(
      "rich-checksum",
      msg`The Rich header's checksum is wrong: it or the DOS stub changed after linking`,
      end + 4,
    );
  }
  return { offset: start, size, key, checksumValid, entries };
}
