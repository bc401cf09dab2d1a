/** What the resolver needs of a file, read at once so that the file need not stay open. */

import { isSameText, type Message, msg, type Text } from "../../bytes/message.js";
import type { Executable } from "../../executable/executable.js";
import { architectureOf, damageIn } from "../../executable/executable.js";
import type { ExportedFunction } from "../../format/directories/exports.js";
import { ARCHITECTURE } from "../../format/machines.js";
import { isManaged, platformOf } from "../managed.js";

/** A function's name, or its ordinal. */
export type Entry = string | number;

export interface Need {
  module: string;
  entries: Entry[];
}

export interface Linkage {
  imports: Need[];
  delayImports: Need[];
  exports: Map<Entry, ExportedFunction>;
  /** Why the loader would refuse the file. */
  damage: Message | null;
  /** Whether its manifest asks for version 6 of comctl32.dll, which is not the system folder's. */
  usesCommonControls6: boolean;
}

const COMMON_CONTROLS_ASSEMBLY = "microsoft.windows.common-controls";

const { X86, X86_HYBRID, X64, ARM64, ARM64EC, ARM64X } = ARCHITECTURE;
const ANY_CPU = msg`any CPU`;
/** For a process of each architecture, the others whose DLLs it can load. */
const ALSO_LOADS: ReadonlyMap<Text, readonly Text[]> = new Map<Text, Text[]>([
  [X86, [X86_HYBRID]],
  [X86_HYBRID, [X86]],
  [ARM64, [ARM64X]],
  [ARM64X, [ARM64]],
  [ARM64EC, [X64, ARM64X]],
]);

/** The architecture of the process that a file runs in. */
export function processArchitecture(file: Executable): Text {
  return platformOf(file) === "any" ? ANY_CPU : (architectureOf(file) ?? msg`unknown`);
}

/** Whether a DLL can be loaded beside the root module. "on-arm64" holds only on ARM64 Windows. */
export function fits(root: Text, dll: Text): boolean | "on-arm64" {
  if (isSameText(root, dll) || root === ANY_CPU || dll === ANY_CPU) return true;
  if (root === X64 && (dll === ARM64EC || dll === ARM64X)) return "on-arm64";
  return ALSO_LOADS.get(root)?.includes(dll) ?? false;
}

/** Whether the process is an x64 one on ARM64 Windows, which sees a hybrid DLL's other half. */
export function needsEmulatedView(root: Text, dll: Text): boolean {
  return dll === ARM64X && (root === X64 || root === ARM64EC);
}

function usesCommonControls6(file: Executable): boolean {
  const dependencies = file.manifest?.dependencies ?? [];
  return dependencies.some(({ name }) => name?.toLowerCase() === COMMON_CONTROLS_ASSEMBLY);
}

function needsOf(modules: Executable["imports" | "delayImports"]): Need[] {
  return modules.map(({ module, functions }) => ({
    module,
    entries: functions.map(({ name, ordinal }) => name ?? ordinal ?? 0),
  }));
}

export function readLinkage(file: Executable): Linkage {
  const exports: Linkage["exports"] = new Map();
  for (const each of file.exports?.functions ?? []) {
    if (each.rva === 0) continue;
    exports.set(each.ordinal, each);
    if (each.name !== null) exports.set(each.name, each);
  }
  // The loader skips the one import of a managed file, mscoree.dll, and starts .NET itself.
  const imports = isManaged(file) ? [] : needsOf(file.imports);
  return {
    imports,
    delayImports: needsOf(file.delayImports),
    exports,
    damage: damageIn(file, "headers", "imports"),
    usesCommonControls6: usesCommonControls6(file),
  };
}
