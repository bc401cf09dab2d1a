import { PekitError } from "../../bytes/errors.js";
import { type Message, msg } from "../../bytes/message.js";
import type { Reader } from "../../bytes/reader.js";
import type { Bits, Layout } from "../../bytes/struct.js";
import { findMagic, hex } from "../../bytes/text.js";
import { getU16, getU32 } from "../../bytes/words.js";
import { identify, unrecognized } from "../identify.js";
import {
  BigObjHeader,
  type DataDirectory,
  DIRECTORY_NAMES,
  DirectoryEntry,
  DosHeader,
  FileHeader,
  MAGIC,
  NtSignature,
  OptionalHeader,
  RomHeader,
  SectionHeader,
  SeparateDebugHeader,
} from "./layouts.js";

export type Format = "pe32" | "pe32+" | "rom" | "coff" | "res" | "dbg" | "ne" | "le" | "lx" | "dos";

/** File offsets of the headers; 0 for those that the format lacks. */
export interface HeaderOffsets {
  signature: number;
  fileHeader: number;
  optionalHeader: number;
  dataDirectories: number;
  sectionTable: number;
}

/** All that opening a file reads. */
export interface Headers {
  format: Format;
  bits: Bits;
  hasDosHeader: boolean;
  offsets: HeaderOffsets;
  fileHeader: FileHeader | null;
  optionalHeader: OptionalHeader | null;
  romHeader: RomHeader | null;
  bigObjHeader: BigObjHeader | null;
  separateDebugHeader: SeparateDebugHeader | null;
  dataDirectories: DataDirectory[];
  /** As stored: a long name is still "/123". */
  sectionHeaders: SectionHeader[];
}

function noHeaders(format: Format, hasDosHeader: boolean, signature: number): Headers {
  return {
    format,
    bits: 32,
    hasDosHeader,
    offsets: { signature, fileHeader: 0, optionalHeader: 0, dataDirectories: 0, sectionTable: 0 },
    fileHeader: null,
    optionalHeader: null,
    romHeader: null,
    bigObjHeader: null,
    separateDebugHeader: null,
    dataDirectories: [],
    sectionHeaders: [],
  };
}

/** A header without which nothing else can be found. */
function readEssential<T>(reader: Reader, layout: Layout<T>, offset: number, kind: Message): T {
  if (offset + layout.size <= reader.size) return reader.at(offset, msg`file header`).read(layout);
  throw new PekitError(
    "truncated",
    msg`${kind} that is cut off inside its file header, after ${reader.size} bytes`,
  );
}

/** Reads a header that the file may end in. What is missing reads as zero, as it does for the loader. */
export function readPadded<T>(reader: Reader, layout: Layout<T>, offset: number, what: Message): T {
  const bytes = reader.peek(offset, layout.size);
  reader.at(offset, what).mark(0, layout.size, layout);
  if (bytes.length < layout.size) {
    const message = msg`The file ends inside the ${what}; its last ${layout.size - bytes.length} bytes are shown as zero`;
    reader.error("truncated", message, reader.size);
  }
  return layout.read(bytes, 0);
}

function readSectionTable(reader: Reader, headers: Headers, offset: number, count: number): void {
  headers.offsets.sectionTable = offset;
  headers.sectionHeaders =
    reader.attempt(() => reader.at(offset, msg`section table`).table(SectionHeader, 0, count)) ??
    [];
}

function readDirectories(reader: Reader, offset: number, claimed: number): DataDirectory[] {
  if (claimed > DIRECTORY_NAMES.length) {
    reader.warn(
      "directory-count",
      msg`NumberOfRvaAndSizes is ${claimed}; only 16 directories exist`,
      offset - 4,
    );
  }
  const table = reader.at(offset, msg`data directory table`);
  const count = table.claim(DirectoryEntry, 0, Math.min(claimed, DIRECTORY_NAMES.length));
  const bytes = table.bytes(0, count * DirectoryEntry.size);
  // Word by word, because a record for each entry adds 2% to a scan.
  const directories: DataDirectory[] = [];
  for (let index = 0; index < count; index++) {
    directories.push({
      name: DIRECTORY_NAMES[index] ?? "reserved",
      virtualAddress: getU32(bytes, index * DirectoryEntry.size),
      size: getU32(bytes, index * DirectoryEntry.size + 4),
    });
  }
  return directories;
}

function readOptionalHeader(
  reader: Reader,
  headers: Headers,
  { characteristicsNames, machineName }: FileHeader,
): void {
  const offset = headers.offsets.optionalHeader;
  const magicBytes = reader.peek(offset, 2);
  const magic = getU16(magicBytes, 0);
  if (magic === MAGIC.ROM) {
    headers.format = "rom";
    headers.romHeader = readPadded(reader, RomHeader, offset, msg`optional header`);
    return;
  }
  const isKnown = magic === MAGIC.PE32 || magic === MAGIC.PE32_PLUS;
  // With no magic to go by, the machine is the best guess at the width.
  const isWide = isKnown
    ? magic === MAGIC.PE32_PLUS
    : /64/.test(machineName ?? "") && !characteristicsNames.includes("32BIT_MACHINE");
  headers.bits = isWide ? 64 : 32;
  headers.format = isWide ? "pe32+" : "pe32";
  if (magicBytes.length < 2) {
    reader.error("truncated", msg`The file ends before the optional header`, reader.size);
  } else if (!isKnown) {
    reader.error("malformed", msg`The optional header has the unknown magic ${hex(magic)}`, offset);
  } else {
    const layout = OptionalHeader[headers.bits];
    headers.optionalHeader = readPadded(reader, layout, offset, msg`optional header`);
    headers.offsets.dataDirectories = offset + layout.size;
    headers.dataDirectories = readDirectories(
      reader,
      offset + layout.size,
      headers.optionalHeader.numberOfRvaAndSizes,
    );
  }
}

function readCoffHeaders(reader: Reader, headers: Headers, offset: number): Headers {
  const fileHeader = readEssential(reader, FileHeader, offset, msg`a PE file`);
  const optionalHeader = offset + FileHeader.size;
  headers.fileHeader = fileHeader;
  headers.offsets.fileHeader = offset;
  if (headers.hasDosHeader || fileHeader.sizeOfOptionalHeader > 0) {
    headers.offsets.optionalHeader = optionalHeader;
    readOptionalHeader(reader, headers, fileHeader);
  }
  readSectionTable(
    reader,
    headers,
    optionalHeader + fileHeader.sizeOfOptionalHeader,
    fileHeader.numberOfSections,
  );
  return headers;
}

function readBigObjHeaders(reader: Reader): Headers {
  const big = readEssential(reader, BigObjHeader, 0, msg`an object file`);
  const {
    machine,
    machineName,
    numberOfSections,
    timeDateStamp,
    pointerToSymbolTable,
    numberOfSymbols,
  } = big;
  const headers = noHeaders("coff", false, 0);
  headers.bigObjHeader = big;
  // The same facts as in an ordinary object, so that callers need no second path.
  headers.fileHeader = {
    ...FileHeader.read(new Uint8Array(FileHeader.size), 0),
    ...{
      machine,
      machineName,
      numberOfSections,
      timeDateStamp,
      pointerToSymbolTable,
      numberOfSymbols,
    },
  };
  readSectionTable(reader, headers, BigObjHeader.size, numberOfSections);
  return headers;
}

function readDbgHeaders(reader: Reader): Headers {
  const headers = noHeaders("dbg", false, 0);
  headers.separateDebugHeader = readEssential(reader, SeparateDebugHeader, 0, msg`a .DBG file`);
  readSectionTable(
    reader,
    headers,
    SeparateDebugHeader.size,
    headers.separateDebugHeader.numberOfSections,
  );
  return headers;
}

// e_lfanew is junk in a DOS program, so only a linker's stub shows that a header went missing.
function checkForLostHeader(reader: Reader): void {
  const head = reader.peek(0, 0x100);
  if (findMagic(head, "cannot be run in DOS") < 0 && findMagic(head, "must be run under Win") < 0)
    return;
  const { eLfanew } = DosHeader.read(head, 0);
  const [code, cause] =
    eLfanew + NtSignature.size > reader.size
      ? (["truncated", msg`the file ends before`] as const)
      : (["malformed", msg`there is no signature at`] as const);
  reader.error(
    code,
    msg`This is the DOS stub of a Windows program, but ${cause} its PE header (${hex(eLfanew)})`,
    DosHeader.offsetOf("eLfanew"),
  );
}

/** Throws a `PekitError` for a file of no known format. */
export function readHeaders(reader: Reader): Headers {
  const identity = identify(reader);
  if (!identity) throw unrecognized(reader);
  const { container, offset } = identity;
  switch (container) {
    case "pe":
      reader.at(offset, msg`PE signature`).mark(0, NtSignature.size, NtSignature);
      return readCoffHeaders(reader, noHeaders("pe32", true, offset), offset + NtSignature.size);
    case "coff":
      return readCoffHeaders(reader, noHeaders("coff", false, 0), 0);
    case "bigobj":
      return readBigObjHeaders(reader);
    case "dbg":
      return readDbgHeaders(reader);
    case "res":
      return noHeaders("res", false, 0);
    default:
      if (container === "dos") checkForLostHeader(reader);
      return noHeaders(container, true, offset);
  }
}
