/**
 * PEFILE.DLL's functions and macros under their own names. Each takes the file's bytes first, and
 * returns a value where the original filled a buffer. What is absent is `null`, `[]`, 0 or false.
 *
 *     for (const name of GetImportModuleNames(bytes)) console.log(name);
 */

import { checkString } from "../bytes/arguments.js";
import { PekitError } from "../bytes/errors.js";
import type { Input } from "../bytes/source.js";
import { checkPosition } from "../executable/arguments.js";
import { type Executable, imageOf, parse } from "../executable/executable.js";
import type { ExportedFunction } from "../format/directories/exports.js";
import { FILE_FLAG } from "../format/headers/flags.js";
import type { Format, HeaderOffsets } from "../format/headers/headers.js";
import {
  type DosHeader,
  type FileHeader,
  type OptionalHeader,
  type SeparateDebugHeader,
  SIGNATURE,
} from "../format/headers/layouts.js";
import type { Section } from "../format/sections.js";

const SIGNATURES: Partial<Record<Format, number>> = {
  dos: SIGNATURE.DOS,
  ne: SIGNATURE.NE,
  le: SIGNATURE.LE,
  lx: SIGNATURE.LX,
};

// The original answered "no" for a file of another kind, and so do these.
function read(bytes: Input): Executable | null {
  try {
    return parse(bytes);
  } catch (error) {
    if (error instanceof PekitError && ["unrecognized-format", "truncated"].includes(error.code))
      return null;
    throw error;
  }
}

function headerOffset(bytes: Input, header: keyof HeaderOffsets): number | null {
  const file = read(bytes);
  return (file && imageOf(file).headers.offsets[header]) || null;
}

/** Named exports first, in the name table's order, so that the three export lists line up. */
function exportsByName(bytes: Input): ExportedFunction[] {
  const position = ({ name, hint }: ExportedFunction): number =>
    name === null || hint === null ? 2 ** 32 : hint;
  return read(bytes)?.exports?.functions.toSorted((a, b) => position(a) - position(b)) ?? [];
}

/** The file offset of the PE, NE, LE or LX signature. */
export function NTSIGNATURE(bytes: Input): number | null {
  return headerOffset(bytes, "signature");
}

export function PEFHDROFFSET(bytes: Input): number | null {
  return headerOffset(bytes, "fileHeader");
}

export function OPTHDROFFSET(bytes: Input): number | null {
  return headerOffset(bytes, "optionalHeader");
}

export function SECHDROFFSET(bytes: Input): number | null {
  return headerOffset(bytes, "sectionTable");
}

export function GetDosHeader(bytes: Input): DosHeader | null {
  return read(bytes)?.dosHeader ?? null;
}

/** The signature: 0x5A4D (DOS), 0x454E (NE), 0x454C (LE), 0x584C (LX), 0x4550 (PE), or 0. */
export function ImageFileType(bytes: Input): number {
  const file = read(bytes);
  return file?.dosHeader ? (SIGNATURES[file.format] ?? SIGNATURE.PE) : 0;
}

export function GetPEFileHeader(bytes: Input): FileHeader | null {
  return read(bytes)?.fileHeader ?? null;
}

export function GetPEOptionalHeader(bytes: Input): OptionalHeader | null {
  return read(bytes)?.optionalHeader ?? null;
}

/** An RVA; 0 in a DLL that has no entry point. */
export function GetModuleEntryPoint(bytes: Input): number | null {
  return GetPEOptionalHeader(bytes)?.addressOfEntryPoint ?? null;
}

export function NumOfSections(bytes: Input): number {
  const file = read(bytes);
  return (file?.fileHeader ?? file?.separateDebugHeader)?.numberOfSections ?? 0;
}

export function GetImageBase(bytes: Input): bigint | null {
  return GetPEOptionalHeader(bytes)?.imageBase ?? null;
}

/** The file offset of the data directory with that index. */
export function ImageDirectoryOffset(bytes: Input, index: number): number | null {
  const file = read(bytes);
  const directory = file?.dataDirectories[checkPosition(index, "a directory's index")];
  if (!file || !directory?.virtualAddress) return null;
  return directory.name === "certificate"
    ? directory.virtualAddress
    : file.rvaToOffset(directory.virtualAddress);
}

export function GetSectionNames(bytes: Input): string[] {
  return read(bytes)?.sections.map(({ name }) => name) ?? [];
}

export function GetSectionHdrByName(bytes: Input, name: string): Section | null {
  checkString(name, "a section's name");
  return read(bytes)?.sections.find((section) => section.name === name) ?? null;
}

/** A name per import descriptor. */
export function GetImportModuleNames(bytes: Input): string[] {
  return read(bytes)?.imports.map(({ module }) => module) ?? [];
}

/** The module matches without case. An import by ordinal is given as "#12". */
export function GetImportFunctionNamesByModule(bytes: Input, module: string): string[] {
  const wanted = checkString(module, "a module's name").toLowerCase();
  return (read(bytes)?.imports ?? [])
    .filter((imported) => imported.module.toLowerCase() === wanted)
    .flatMap(({ functions }) => functions.map(({ name, ordinal }) => name ?? `#${ordinal}`));
}

export function GetExportFunctionNames(bytes: Input): string[] {
  return exportsByName(bytes).flatMap(({ name }) => (name === null ? [] : [name]));
}

/** Counts each name, and each export that has none. */
export function GetNumberOfExportedFunctions(bytes: Input): number {
  return read(bytes)?.exports?.functions.length ?? 0;
}

/** RVAs in the order of `GetExportFunctionNames`, then those of the nameless exports. */
export function GetExportFunctionEntryPoints(bytes: Input): number[] {
  return exportsByName(bytes).map(({ rva }) => rva);
}

/** Ordinals, with the base added, in the order of `GetExportFunctionEntryPoints`. */
export function GetExportFunctionOrdinals(bytes: Input): number[] {
  return exportsByName(bytes).map(({ ordinal }) => ordinal);
}

/** Counts leaves: a resource in two languages counts twice. */
export function GetNumberOfResources(bytes: Input): number {
  return read(bytes)?.resources.length ?? 0;
}

/** "RT_ICON" for a standard type, its own name for a named one, and "#240" for any other. */
export function GetListOfResourceTypes(bytes: Input): string[] {
  const names = read(bytes)?.resources.map(({ type, typeName }) =>
    typeName ? `RT_${typeName}` : typeof type === "string" ? type : `#${type}`,
  );
  return [...new Set(names)];
}

export function IsDebugInfoStripped(bytes: Input): boolean {
  return ((GetPEFileHeader(bytes)?.characteristics ?? 0) & FILE_FLAG.DEBUG_STRIPPED) !== 0;
}

/** The name in the MISC debug entry. */
export function RetrieveModuleName(bytes: Input): string | null {
  for (const { details } of read(bytes)?.debug ?? []) {
    if (details?.kind === "misc" && details.name !== null) return details.name;
  }
  return null;
}

export function IsDebugFile(bytes: Input): boolean {
  return read(bytes)?.format === "dbg";
}

export function GetSeparateDebugHeader(bytes: Input): SeparateDebugHeader | null {
  return read(bytes)?.separateDebugHeader ?? null;
}
