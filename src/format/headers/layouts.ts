import {
  absent,
  array,
  blob,
  chars,
  enumeration,
  type FieldType,
  fileOffset,
  flags,
  hex16,
  hex32,
  type Rva,
  rva,
  timeStamp,
  u8,
  u16,
  u32,
  wide32,
} from "../../bytes/fields.js";
import { byWidth, type Shape, struct } from "../../bytes/struct.js";
import { machineField } from "../machines.js";
import { dllFlags, fileFlags, sectionFlags, subsystemField } from "./flags.js";

export const SIGNATURE = {
  DOS: 0x5a4d,
  NE: 0x454e,
  LE: 0x454c,
  LX: 0x584c,
  PE: 0x4550,
  DBG: 0x4944,
} as const;
export const MAGIC = { PE32: 0x10b, PE32_PLUS: 0x20b, ROM: 0x107 } as const;

const magic = enumeration(hex16, {
  [MAGIC.PE32]: "PE32",
  [MAGIC.PE32_PLUS]: "PE32+",
  [MAGIC.ROM]: "ROM",
});

export const DosHeader = struct("IMAGE_DOS_HEADER", {
  eMagic: hex16,
  eCblp: u16,
  eCp: u16,
  eCrlc: u16,
  eCparhdr: u16,
  eMinalloc: u16,
  eMaxalloc: u16,
  eSs: hex16,
  eSp: hex16,
  eCsum: hex16,
  eIp: hex16,
  eCs: hex16,
  eLfarlc: hex16,
  eOvno: u16,
  eRes: array(u16, 4),
  eOemid: u16,
  eOeminfo: u16,
  eRes2: array(u16, 10),
  eLfanew: fileOffset,
});
export type DosHeader = Shape<typeof DosHeader>;

export const NtSignature = struct("IMAGE_NT_HEADERS", { signature: chars(4) });

export const FileHeader = struct("IMAGE_FILE_HEADER", {
  machine: machineField,
  numberOfSections: u16,
  timeDateStamp: timeStamp,
  pointerToSymbolTable: fileOffset,
  numberOfSymbols: u32,
  sizeOfOptionalHeader: u16,
  characteristics: fileFlags,
});
export type FileHeader = Shape<typeof FileHeader>;

const standardFields = {
  magic,
  majorLinkerVersion: u8,
  minorLinkerVersion: u8,
  sizeOfCode: u32,
  sizeOfInitializedData: u32,
  sizeOfUninitializedData: u32,
  addressOfEntryPoint: rva,
  baseOfCode: rva,
};

/** The fixed part; the data directories follow it. */
export const OptionalHeader = byWidth(({ bits, word, va }) =>
  struct(`IMAGE_OPTIONAL_HEADER${bits}`, {
    ...standardFields,
    baseOfData: (bits === 32 ? rva : absent) as FieldType<Rva | null>,
    imageBase: va,
    sectionAlignment: hex32,
    fileAlignment: hex32,
    majorOperatingSystemVersion: u16,
    minorOperatingSystemVersion: u16,
    majorImageVersion: u16,
    minorImageVersion: u16,
    majorSubsystemVersion: u16,
    minorSubsystemVersion: u16,
    win32VersionValue: u32,
    sizeOfImage: u32,
    sizeOfHeaders: u32,
    checkSum: hex32,
    subsystem: subsystemField,
    dllCharacteristics: dllFlags,
    sizeOfStackReserve: word,
    sizeOfStackCommit: word,
    sizeOfHeapReserve: word,
    sizeOfHeapCommit: word,
    loaderFlags: hex32,
    numberOfRvaAndSizes: u32,
  }),
);
export type OptionalHeader = Shape<(typeof OptionalHeader)[32]>;

export const RomHeader = struct("IMAGE_ROM_OPTIONAL_HEADER", {
  ...standardFields,
  baseOfData: rva,
  baseOfBss: rva,
  gprMask: hex32,
  cprMask: array(hex32, 4),
  gpValue: hex32,
});
export type RomHeader = Shape<typeof RomHeader>;

export const DirectoryEntry = struct("IMAGE_DATA_DIRECTORY", { virtualAddress: rva, size: u32 });

export const DIRECTORY_NAMES = [
  "export",
  "import",
  "resource",
  "exception",
  "certificate",
  "baseRelocation",
  "debug",
  "architecture",
  "globalPointer",
  "tls",
  "loadConfig",
  "boundImport",
  "iat",
  "delayImport",
  "clr",
  "reserved",
] as const;
export type DirectoryName = (typeof DIRECTORY_NAMES)[number];

export interface DataDirectory {
  name: DirectoryName;
  /** An RVA, except that the certificate table's is a file offset. */
  virtualAddress: number;
  size: number;
}

const sectionName = chars(8);
export const SectionHeader = struct("IMAGE_SECTION_HEADER", {
  name: sectionName,
  virtualSize: u32,
  virtualAddress: rva,
  sizeOfRawData: u32,
  pointerToRawData: fileOffset,
  pointerToRelocations: fileOffset,
  pointerToLinenumbers: fileOffset,
  numberOfRelocations: u16,
  numberOfLinenumbers: u16,
  characteristics: sectionFlags,
});
export type SectionHeader = Shape<typeof SectionHeader>;

/** Starts an object file made with /bigobj, which may have more than 65,279 sections. */
export const BigObjHeader = struct("ANON_OBJECT_HEADER_BIGOBJ", {
  sig1: hex16,
  sig2: hex16,
  version: u16,
  machine: machineField,
  timeDateStamp: timeStamp,
  classId: blob(16),
  sizeOfData: u32,
  flags: hex32,
  metaDataSize: u32,
  metaDataOffset: fileOffset,
  numberOfSections: u32,
  pointerToSymbolTable: fileOffset,
  numberOfSymbols: u32,
});
export type BigObjHeader = Shape<typeof BigObjHeader>;

/** Starts a .DBG file. Section headers, exported names and debug entries follow it. */
export const SeparateDebugHeader = struct("IMAGE_SEPARATE_DEBUG_HEADER", {
  signature: hex16,
  flags: flags(u16, { 0x8000: "MISMATCH" }),
  machine: machineField,
  characteristics: fileFlags,
  timeDateStamp: timeStamp,
  checkSum: hex32,
  imageBase: wide32,
  sizeOfImage: u32,
  numberOfSections: u32,
  exportedNamesSize: u32,
  debugDirectorySize: u32,
  sectionAlignment: hex32,
  reserved: array(u32, 2),
});
export type SeparateDebugHeader = Shape<typeof SeparateDebugHeader>;
