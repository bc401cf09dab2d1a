/** What the resolver needs of a file, read at once so that the file need not stay open. */
import type { Executable } from "../../executable/executable.js";
import type { ExportedFunction } from "../../format/directories/exports.js";
import { manifestOf } from "../main-manifest.js";
import { isAnyCpu, isManaged } from "../managed.js";
import { damageIn } from "../require-image.js";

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
  damage: string | null;
  /** Whether its manifest asks for version 6 of comctl32.dll, which is not the system folder's. */
  usesCommonControls6: boolean;
}

const ANY_CPU = "any CPU";
const COMMON_CONTROLS_ASSEMBLY = "microsoft.windows.common-controls";

/** The architectures that run in an x64 process on ARM64 Windows. */
const EMULATED: readonly string[] = ["x64", "ARM64EC"];

export function architectureOf(file: Executable): string {
  return isAnyCpu(file) ? ANY_CPU : (file.architecture ?? "unknown");
}

/** Whether a DLL can be loaded beside the root module. "on-arm64" holds only on ARM64 Windows. */
export function fits(root: string, dll: string): boolean | "on-arm64" {
  if (root === dll || root === ANY_CPU || dll === ANY_CPU) return true;
  if (root === "x64" && (dll === "ARM64EC" || dll === "ARM64X")) return "on-arm64";
  if (root === "ARM64EC") return dll === "x64" || dll === "ARM64X";
  if (root.startsWith("x86")) return dll.startsWith("x86");
  return [root, dll].every((each) => each === "ARM64" || each === "ARM64X");
}

export function needsEmulatedView(root: string, dll: string): boolean {
  return dll === "ARM64X" && EMULATED.includes(root);
}

function usesCommonControls6(file: Executable): boolean {
  const dependencies = manifestOf(file)?.dependencies ?? [];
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
  // The loader passes over the one import of a managed file, mscoree.dll, and starts .NET itself.
  const imports = isManaged(file) ? [] : needsOf(file.imports);
  return {
    imports,
    delayImports: needsOf(file.delayImports),
    exports,
    damage: damageIn(file, "headers", "imports"),
    usesCommonControls6: usesCommonControls6(file),
  };
}
