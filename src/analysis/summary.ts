import type { Rva, Va } from "../bytes/fields.js";
import type { Executable } from "../executable/executable.js";
import { DEBUG_TYPE } from "../format/debug/details.js";
import { CLR_FLAG } from "../format/directories/clr.js";
import type { AssemblyName } from "../format/directories/clr-tables.js";
import { FILE_FLAG, SECTION_FLAG, SUBSYSTEM } from "../format/headers/flags.js";
import { MACHINE } from "../format/machines.js";
import type { Overlay } from "../format/overlay.js";
import type { Version } from "../resources/version.js";
import { detectToolchain, type Toolchain } from "./toolchain.js";

export interface SectionSummary {
  name: string;
  virtualAddress: Rva;
  virtualSize: number;
  sizeOfRawData: number;
  /** As "r-x". */
  access: string;
}

export interface Dependency {
  module: string;
  functionCount: number;
  delayLoaded: boolean;
}

export interface Summary {
  /** In words, such as "console program" or "kernel driver". */
  kind: string;
  architecture: string | null;
  /** A .NET assembly that runs on every machine, although its header says x86. */
  anyCpu: boolean;
  version: Version | null;
  toolchain: Toolchain | null;
  timeDateStamp: number | null;
  /** In a reproducible build the stamp is part of a hash, and no date. */
  reproducible: boolean;
  imageBase: Va | null;
  entryPoint: Rva | null;
  dllCharacteristicsNames: readonly string[];
  moduleName: string | null;
  moduleDescription: string | null;
  assembly: AssemblyName | null;
  referencedAssemblies: string[];
  sections: SectionSummary[];
  dependencies: Dependency[];
  exportCount: number;
  resourceCount: number;
  resourceTypes: { type: string; count: number }[];
  symbolCount: number;
  tlsCallbackCount: number;
  pdb: { path: string | null; symbolServerKey: string | null } | null;
  /** Whether there is a signature; this does not check it. */
  signed: boolean;
  overlay: Overlay | null;
}

const PROGRAM_KINDS: Readonly<Record<number, string>> = {
  [SUBSYSTEM.WINDOWS_GUI]: "GUI program",
  [SUBSYSTEM.WINDOWS_CUI]: "console program",
  [SUBSYSTEM.OS2_CUI]: "OS/2 console program",
  [SUBSYSTEM.POSIX_CUI]: "POSIX program",
  [SUBSYSTEM.WINDOWS_CE_GUI]: "Windows CE program",
  [SUBSYSTEM.EFI_APPLICATION]: "EFI application",
  [SUBSYSTEM.EFI_BOOT_SERVICE_DRIVER]: "EFI boot service driver",
  [SUBSYSTEM.EFI_RUNTIME_DRIVER]: "EFI runtime driver",
  [SUBSYSTEM.EFI_ROM]: "EFI option ROM",
  [SUBSYSTEM.XBOX]: "Xbox program",
  [SUBSYSTEM.WINDOWS_BOOT_APPLICATION]: "Windows boot application",
};
const NE_LIBRARY = 0x8000;

function peKind(file: Executable): string {
  const subsystem = file.optionalHeader?.subsystem ?? SUBSYSTEM.UNKNOWN;
  const isDll = ((file.fileHeader?.characteristics ?? 0) & FILE_FLAG.DLL) !== 0;
  const usesKernel = (): boolean =>
    file.imports.some(({ module }) => /^(ntoskrnl\.exe|hal\.dll)$|\.sys$/i.test(module));
  if (subsystem === SUBSYSTEM.NATIVE && usesKernel()) return "kernel driver";
  if (subsystem >= SUBSYSTEM.EFI_APPLICATION || !isDll) {
    return (
      PROGRAM_KINDS[subsystem] ?? (subsystem === SUBSYSTEM.NATIVE ? "native program" : "program")
    );
  }
  const hasCode = file.sections.some(
    ({ characteristics }) => characteristics & SECTION_FLAG.MEM_EXECUTE,
  );
  return !hasCode && !file.clr && !file.exports?.functions.length && file.resources.length > 0
    ? "resource-only DLL"
    : "DLL";
}

function legacyKind({ neHeader, leHeader, format }: Executable): string {
  const header = neHeader ?? leHeader;
  if (format === "le" && header?.targetSystemName === "Windows 386")
    return "Windows virtual device driver (VxD)";
  const role = (header?.flags ?? 0) & NE_LIBRARY ? "library" : "program";
  // DOS extenders use LE, and label it OS/2.
  if (format === "le" && header?.targetSystemName === "OS/2") return `OS/2 or DOS extender ${role}`;
  return [format === "ne" ? "16-bit" : "32-bit", header?.targetSystemName, role]
    .filter(Boolean)
    .join(" ");
}

export function kindOf(file: Executable): string {
  switch (file.format) {
    case "dos":
      return "DOS program";
    case "coff":
      return file.bigObjHeader ? "object file (bigobj)" : "object file";
    case "res":
      return "compiled resource file";
    case "dbg":
      return "separate debug file";
    case "rom":
      return "ROM image";
    case "pe32":
    case "pe32+":
      return file.clr ? `.NET ${peKind(file)}` : peKind(file);
    default:
      return legacyKind(file);
  }
}

export function accessOf(characteristics: number): string {
  const letter = (flag: number, shown: string): string => (characteristics & flag ? shown : "-");
  return (
    letter(SECTION_FLAG.MEM_READ, "r") +
    letter(SECTION_FLAG.MEM_WRITE, "w") +
    letter(SECTION_FLAG.MEM_EXECUTE, "x")
  );
}

// One module may have several descriptors, and names match without case.
function dependenciesOf(file: Executable): Dependency[] {
  const found = new Map<string, Dependency>();
  for (const [modules, delayLoaded] of [
    [file.imports, false],
    [file.delayImports, true],
  ] as const) {
    for (const { module, functions } of modules) {
      const key = `${delayLoaded} ${module.toLowerCase()}`;
      const dependency = found.get(key) ?? { module, functionCount: 0, delayLoaded };
      dependency.functionCount += functions.length;
      found.set(key, dependency);
    }
  }
  return [...found.values()];
}

function resourceTypesOf(file: Executable): Summary["resourceTypes"] {
  const counts = new Map<string, number>();
  for (const { type, typeName } of file.resources) {
    const name = typeName ?? String(type);
    counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  return Array.from(counts, ([type, count]) => ({ type, count }));
}

function isAnyCpu({ clr, fileHeader }: Executable): boolean {
  if (!clr || fileHeader?.machine !== MACHINE.I386 || !(clr.flags & CLR_FLAG.ILONLY)) return false;
  // "Prefer 32-bit" sets both flags.
  return !(clr.flags & CLR_FLAG["32BITREQUIRED"]) || (clr.flags & CLR_FLAG["32BITPREFERRED"]) !== 0;
}

export function isReproducible(file: Executable): boolean {
  return file.debug.some(({ type }) => type === DEBUG_TYPE.REPRO);
}

/** What a person asks first about a file. Its cost does not depend on the size of the code or the overlay. */
export function summarize(file: Executable): Summary {
  const { fileHeader, optionalHeader, separateDebugHeader, pdb } = file;
  const legacy = file.neHeader ?? file.leHeader;
  return {
    kind: kindOf(file),
    architecture: file.architecture,
    anyCpu: isAnyCpu(file),
    version: file.version,
    toolchain: detectToolchain(file),
    timeDateStamp: (fileHeader ?? separateDebugHeader)?.timeDateStamp ?? null,
    reproducible: isReproducible(file),
    imageBase: (optionalHeader ?? separateDebugHeader)?.imageBase ?? null,
    entryPoint: (optionalHeader ?? file.romHeader)?.addressOfEntryPoint || null,
    dllCharacteristicsNames: optionalHeader?.dllCharacteristicsNames ?? [],
    moduleName: legacy?.moduleName ?? file.exports?.name ?? null,
    moduleDescription: legacy?.description ?? null,
    assembly: file.clr?.assembly ?? null,
    referencedAssemblies: file.clr?.references.map(({ name }) => name) ?? [],
    sections: file.sections.map(
      ({ name, virtualAddress, virtualSize, sizeOfRawData, characteristics }) => ({
        name,
        virtualAddress,
        virtualSize,
        sizeOfRawData,
        access: accessOf(characteristics),
      }),
    ),
    dependencies: dependenciesOf(file),
    exportCount: file.exports?.functions.length ?? file.exportedNames.length,
    resourceCount: file.resources.length,
    resourceTypes: resourceTypesOf(file),
    symbolCount: fileHeader?.pointerToSymbolTable
      ? fileHeader.numberOfSymbols
      : file.symbols.length,
    tlsCallbackCount: file.tls?.callbacks.length ?? 0,
    pdb: pdb && { path: pdb.path, symbolServerKey: pdb.symbolServerKey },
    signed: file.certificates.length > 0,
    overlay: file.overlay,
  };
}
