/** What can be wrong with a module, in words. */
import type { Entry, Linkage } from "./linkage.js";
import { isDebugRuntime, runtimeOf } from "./names.js";
import type { DependencyProblem } from "./types.js";

export interface Fault {
  code: DependencyProblem["code"];
  /** Follows the module's name. */
  text: string;
  isFatal: boolean;
}

export function spell(entry: Entry): string {
  return typeof entry === "number" ? `#${entry}` : entry;
}

export function badImage(cause: string): Fault {
  return { code: "bad-image", text: `cannot be loaded: ${cause}`, isFatal: true };
}

export function missingDll(key: string): Fault {
  const runtime = runtimeOf(key);
  const advice = isDebugRuntime(key) ? "ship a release build" : "ship it or have it installed";
  const text = runtime
    ? `; it is part of ${runtime}, so ${advice}`
    : key.endsWith(".exe")
      ? "; if that program loads this file, add its folder to the search path"
      : "";
  return { code: "missing-dll", text: `was not found${text}`, isFatal: true };
}

export function notInWindows(runtime: string): Fault {
  const text = `is in this system folder, but it is part of ${runtime}, which other machines may lack`;
  return { code: "not-in-windows", text, isFatal: false };
}

export function circularForwarder(entry: Entry): Fault {
  return { code: "missing-function", text: `forwards ${spell(entry)} in a circle`, isFatal: true };
}

const undecoratedNames = new WeakMap<Linkage, Map<string, string>>();

function undecorate(name: string): string {
  return name.replace(/^[_@]|@\d+$/g, "").toLowerCase();
}

/** The commonest cause of a missing function is a name that differs in case or in calling convention. */
function lookalike(linkage: Linkage, entry: string): string {
  let names = undecoratedNames.get(linkage);
  if (!names) {
    const exported = [...linkage.exports.keys()].filter((key) => typeof key === "string");
    names = new Map(exported.map((name) => [undecorate(name), name]));
    undecoratedNames.set(linkage, names);
  }
  const similar = names.get(undecorate(entry));
  return similar ? `, though it has ${similar}` : "";
}

export function missingFunction(linkage: Linkage, entry: Entry): Fault {
  const what = typeof entry === "number" ? `ordinal ${entry}` : entry + lookalike(linkage, entry);
  return { code: "missing-function", text: `does not export ${what}`, isFatal: true };
}
