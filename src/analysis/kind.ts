/** What sort of file something is. */
import { type Message, msg } from "../bytes/message.js";
import type { Executable } from "../executable/executable.js";
import { FILE_FLAG, SECTION_FLAG, SUBSYSTEM } from "../format/headers/flags.js";
import { TARGET_SYSTEM } from "../format/headers/ne-le.js";

/** The part that a PE image plays. A "program" is anything that its subsystem starts. */
export type ImageRole = "program" | "driver" | "dll" | "resource-dll";

const PROGRAMS: Readonly<Record<number, Message>> = {
  [SUBSYSTEM.NATIVE]: msg`native program`,
  [SUBSYSTEM.WINDOWS_GUI]: msg`GUI program`,
  [SUBSYSTEM.WINDOWS_CUI]: msg`console program`,
  [SUBSYSTEM.OS2_CUI]: msg`OS/2 console program`,
  [SUBSYSTEM.POSIX_CUI]: msg`POSIX program`,
  [SUBSYSTEM.WINDOWS_CE_GUI]: msg`Windows CE program`,
  [SUBSYSTEM.EFI_APPLICATION]: msg`EFI application`,
  [SUBSYSTEM.EFI_BOOT_SERVICE_DRIVER]: msg`EFI boot service driver`,
  [SUBSYSTEM.EFI_RUNTIME_DRIVER]: msg`EFI runtime driver`,
  [SUBSYSTEM.EFI_ROM]: msg`EFI option ROM`,
  [SUBSYSTEM.XBOX]: msg`Xbox program`,
  [SUBSYSTEM.WINDOWS_BOOT_APPLICATION]: msg`Windows boot application`,
};
const OTHER_ROLES: Readonly<Record<Exclude<ImageRole, "program">, Message>> = {
  driver: msg`kernel driver`,
  dll: msg`DLL`,
  "resource-dll": msg`resource-only DLL`,
};
const NE_LIBRARY = 0x8000;

export function isDll({ fileHeader }: Executable): boolean {
  return ((fileHeader?.characteristics ?? 0) & FILE_FLAG.DLL) !== 0;
}

export function roleOf(file: Executable): ImageRole {
  const subsystem = file.optionalHeader?.subsystem ?? SUBSYSTEM.UNKNOWN;
  const usesKernel = (): boolean =>
    file.imports.some(({ module }) => /^(ntoskrnl\.exe|hal\.dll)$|\.sys$/i.test(module));
  if (subsystem === SUBSYSTEM.NATIVE && usesKernel()) return "driver";
  if (subsystem >= SUBSYSTEM.EFI_APPLICATION || !isDll(file)) return "program";
  const hasCode = file.sections.some(
    ({ characteristics }) => characteristics & SECTION_FLAG.MEM_EXECUTE,
  );
  return !hasCode && !file.clr && !file.exports?.functions.length && file.resources.length > 0
    ? "resource-dll"
    : "dll";
}

function describeImage(file: Executable): Message {
  const role = roleOf(file);
  if (role !== "program") return OTHER_ROLES[role];
  return PROGRAMS[file.optionalHeader?.subsystem ?? SUBSYSTEM.UNKNOWN] ?? msg`program`;
}

function describeLegacy({ neHeader, leHeader, format }: Executable): Message {
  const header = neHeader ?? leHeader;
  if (format === "le" && header?.targetSystem === TARGET_SYSTEM.WINDOWS_386)
    return msg`Windows virtual device driver (VxD)`;
  const role = (header?.flags ?? 0) & NE_LIBRARY ? msg`library` : msg`program`;
  // DOS extenders use LE, and label it OS/2.
  if (format === "le" && header?.targetSystem === TARGET_SYSTEM.OS2)
    return msg`OS/2 or DOS extender ${role}`;
  const bits = format === "ne" ? 16 : 32;
  const system = header?.targetSystemName;
  return system ? msg`${bits}-bit ${system} ${role}` : msg`${bits}-bit ${role}`;
}

export function describeKind(file: Executable): Message {
  switch (file.format) {
    case "dos":
      return msg`DOS program`;
    case "coff":
      return file.bigObjHeader ? msg`object file (bigobj)` : msg`object file`;
    case "res":
      return msg`compiled resource file`;
    case "dbg":
      return msg`separate debug file`;
    case "rom":
      return msg`ROM image`;
    case "pe32":
    case "pe32+":
      return file.clr ? msg`.NET ${describeImage(file)}` : describeImage(file);
    default:
      return describeLegacy(file);
  }
}
