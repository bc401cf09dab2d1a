/** The fields of the optional header that an edit may set, and when it may not. */

import { platformOf } from "../analysis/managed.js";
import type { ImageFile } from "../analysis/require-image.js";
import { PekitError } from "../bytes/errors.js";
import { hex } from "../bytes/text.js";
import { imageOf } from "../executable/executable.js";
import { checksumOffset } from "../format/checksum.js";
import { DLL_FLAG, FILE_FLAG, SUBSYSTEM } from "../format/headers/flags.js";
import { trimmed } from "./arguments.js";
import { copyOf } from "./image-file.js";
import { type EditWarning, Result } from "./result.js";

export type Subsystem = "console" | "gui";
export type DllCharacteristic = keyof typeof DLL_FLAG;

export interface HeaderFields {
  subsystem: number;
  dllCharacteristics: number;
}

const SUBSYSTEMS: ReadonlyMap<string, number> = new Map([
  ["console", SUBSYSTEM.WINDOWS_CUI],
  ["gui", SUBSYSTEM.WINDOWS_GUI],
]);

export function subsystemOf({ optionalHeader }: ImageFile, name: string): number {
  const subsystem = SUBSYSTEMS.get(trimmed(name, "a subsystem").toLowerCase());
  if (subsystem === undefined)
    throw new PekitError("invalid-argument", `"${name}" is not a subsystem; use console or gui`);
  if ([...SUBSYSTEMS.values()].includes(optionalHeader.subsystem)) return subsystem;
  const current = optionalHeader.subsystemName ?? optionalHeader.subsystem;
  throw new PekitError(
    "unsupported",
    `its subsystem is ${current}, so it cannot run as a ${name} program`,
  );
}

function obstacleTo(file: ImageFile, flag: number): string | null {
  // An any-CPU .NET assembly is stored as PE32, but runs as a 64-bit process.
  if (flag === DLL_FLAG.HIGH_ENTROPY_VA && file.format === "pe32" && platformOf(file) !== "any")
    return "it is a 32-bit image";
  if (flag === DLL_FLAG.DYNAMIC_BASE && file.fileHeader.characteristics & FILE_FLAG.RELOCS_STRIPPED)
    return "its relocations were stripped";
  if (flag === DLL_FLAG.GUARD_CF && !file.loadConfig?.guardCFFunctionTable)
    return "it was not built with Control Flow Guard";
  return null;
}

/** The name may be in any case, with or without its underscores and winnt.h's prefix. */
export function dllFlagOf(file: ImageFile, name: string, isOn: boolean): number {
  const bare = (text: string): string =>
    text
      .toUpperCase()
      .replace(/[-_]/g, "")
      .replace(/^IMAGEDLLCHARACTERISTICS/, "");
  const wanted = bare(trimmed(name, "a DLL characteristic"));
  const [known, flag] = Object.entries(DLL_FLAG).find(([each]) => bare(each) === wanted) ?? [];
  if (flag === undefined)
    throw new PekitError(
      "invalid-argument",
      `"${name}" is not a DLL characteristic; use one of ${Object.keys(DLL_FLAG).join(", ")}`,
    );
  const isNew = isOn && !(file.optionalHeader.dllCharacteristics & flag);
  const obstacle = isNew ? obstacleTo(file, flag) : null;
  if (obstacle) throw new PekitError("unsupported", `${known} cannot be set: ${obstacle}`);
  return flag;
}

export function describeHeaderChanges(before: HeaderFields, after: HeaderFields): string[] {
  const flags = Object.entries(DLL_FLAG)
    .filter(([, flag]) => (before.dllCharacteristics ^ after.dllCharacteristics) & flag)
    .map(([name, flag]) => `${after.dllCharacteristics & flag ? "set" : "clear"} ${name}`);
  if (before.subsystem === after.subsystem) return flags;
  const kind = after.subsystem === SUBSYSTEM.WINDOWS_GUI ? "GUI" : "console";
  return [`make it a ${kind} program`, ...flags];
}

/** No signature covers the checksum, so this alone leaves a signature valid. Null if it is right. */
export function withRightChecksum(
  file: ImageFile,
  warnings: readonly EditWarning[],
): Result | null {
  const checksum = file.computeChecksum() ?? 0;
  if (checksum === file.optionalHeader.checkSum) return null;
  const change = `set the checksum to ${hex(checksum)}`;
  return new Result(copyOf(file), checksumOffset(imageOf(file)), [change], warnings);
}
