/** What the resolver needs of a file, read at once so that the file need not stay open. */
import { decodeName, decodeUtf16 } from "../../bytes/text.js";
import type { Executable } from "../../executable/executable.js";
import type { ExportedFunction } from "../../format/directories/exports.js";
import { RESOURCE_TYPE } from "../../format/directories/resources.js";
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
const MAX_MANIFEST_SIZE = 1 << 16;
/** The loader reads a manifest only under one of the first ids. */
const MAX_MANIFEST_ID = 3;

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
  const manifest = file.resources.find(
    ({ type, name }) => type === RESOURCE_TYPE.MANIFEST && Number(name) <= MAX_MANIFEST_ID,
  );
  if (!manifest || manifest.offset === null) return false;
  const bytes = file.read(manifest.offset, Math.min(manifest.size, MAX_MANIFEST_SIZE));
  return [decodeName(bytes), decodeUtf16(bytes)].some((text) =>
    /Microsoft\.Windows\.Common-Controls/i.test(text.replace(/<!--.*?(-->|$)/gs, "")),
  );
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
