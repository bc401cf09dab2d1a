import { PekitError } from "../bytes/errors.js";
import { msg } from "../bytes/message.js";
import type { Reader } from "../bytes/reader.js";
import { hasMagic } from "../bytes/text.js";
import { getU16, getU32 } from "../bytes/words.js";
import {
  BigObjHeader,
  DosHeader,
  FileHeader,
  MAGIC,
  RomHeader,
  SectionHeader,
  SIGNATURE,
} from "./headers/layouts.js";
import { machineOf } from "./machines.js";
import { isRes16 } from "./res16.js";
import { looksLikeText, SNIFF_SIZE, sniff, withArticle } from "./sniff.js";

/** Which header a file has, and where. */
export interface Identity {
  container: "pe" | "ne" | "le" | "lx" | "dos" | "coff" | "bigobj" | "dbg" | "res";
  /** The offset of the PE, NE, LE or LX signature; 0 for the others. */
  offset: number;
}

const BIGOBJ_CLASS_ID = "c7a1bad1eebaa94baf20faf66aa4dcb8";
/** A 32-bit .res file starts with an empty entry, whose type and name are the number 0. */
const RES_START = "\0\0\0\0\x20\0\0\0\xff\xff\0\0\xff\xff";
/** DOS itself reads only the fields up to the overlay number. */
const DOS_MINIMUM = DosHeader.offsetOf("eRes");
const LFANEW = DosHeader.offsetOf("eLfanew");
const NEW_HEADERS: Readonly<Record<number, Identity["container"]>> = {
  [SIGNATURE.NE]: "ne",
  [SIGNATURE.LE]: "le",
  [SIGNATURE.LX]: "lx",
};

function identifyMz(reader: Reader, head: Uint8Array): Identity | null {
  if (head.length >= DosHeader.size) {
    const offset = getU32(head, LFANEW);
    const signature = reader.peek(offset, 4);
    if (signature.length === 4 && getU32(signature, 0) === SIGNATURE.PE)
      return { container: "pe", offset };
    const container = NEW_HEADERS[getU16(signature, 0)];
    if (container) return { container, offset };
  }
  if (head.length > 2 && looksLikeText(head)) return null;
  if (head.length >= DOS_MINIMUM) return { container: "dos", offset: 0 };
  throw new PekitError(
    "truncated",
    msg`an executable that is cut off inside its DOS header, after ${head.length} bytes`,
  );
}

// An object file has no signature, so its header has to make sense as a whole.
function isCoff(head: Uint8Array, fileSize: number): boolean {
  if (head.length < FileHeader.size) return false;
  const header = FileHeader.read(head, 0);
  const machine = machineOf(header.machine);
  if (machine?.id !== header.machine || header.machine === 1) return false;
  if (header.sizeOfOptionalHeader !== 0) {
    return (
      header.sizeOfOptionalHeader === RomHeader.size && getU16(head, FileHeader.size) === MAGIC.ROM
    );
  }
  const tableEnd = FileHeader.size + header.numberOfSections * SectionHeader.size;
  const symbols = header.pointerToSymbolTable;
  if (symbols !== 0 && symbols < tableEnd) return false;
  const hasSymbols = symbols !== 0 && header.numberOfSymbols > 0 && symbols < fileSize;
  if (header.numberOfSections === 0) return hasSymbols && symbols === tableEnd;
  if (!/^[!-~]+$/.test(SectionHeader.read(head, FileHeader.size).name)) return false;
  return header.machine !== 0 || (hasSymbols && head[FileHeader.size] === 0x2e);
}

/** Null for a file of no format that pekit reads. */
export function identify(reader: Reader): Identity | null {
  const head = reader.peek(0, SNIFF_SIZE);
  const signature = getU16(head, 0);
  if (signature === SIGNATURE.DOS) return identifyMz(reader, head);
  if (
    signature === SIGNATURE.DBG &&
    head.length >= 6 &&
    machineOf(getU16(head, 4)) &&
    !looksLikeText(head)
  ) {
    return { container: "dbg", offset: 0 };
  }
  if (getU32(head, 0) === 0xffff0000) {
    return BigObjHeader.read(head, 0).classId === BIGOBJ_CLASS_ID
      ? { container: "bigobj", offset: 0 }
      : null;
  }
  if (hasMagic(head, RES_START)) return { container: "res", offset: 0 };
  return isCoff(head, reader.size) ? { container: "coff", offset: 0 } : null;
}

/** The error for a file that `identify` rejected. */
export function unrecognized(reader: Reader): PekitError {
  const seems =
    sniff(reader.peek(0, SNIFF_SIZE)) ??
    (isRes16(reader) ? msg`16-bit resource (.res) file` : null);
  const cause = seems
    ? msg`it seems to be ${withArticle(seems)}`
    : msg`it starts with neither "MZ" nor a COFF or .DBG header`;
  return new PekitError("unrecognized-format", msg`not a Windows executable: ${cause}`);
}
