/**
 * Paths as the operating system reads them. `node:path` cancels "link/.." as text, where every
 * system but Windows first follows the link.
 */
import { type BigIntStats, lstatSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";
import { fileURLToPath } from "node:url";
import { checkPath } from "../bytes/arguments.js";
import { PekitError } from "../bytes/errors.js";

const IS_WINDOWS = process.platform === "win32";
const MAX_LINKS = 40;
const DESCRIPTOR_FOLDER = /^\/(proc\/\d+(\/task\/\d+)?|dev)\/fd$/;

export function joinPath(folder: string, ...names: string[]): string {
  if (IS_WINDOWS) return join(folder, ...names);
  const parts = [folder, ...names].flatMap((part) => part.split("/"));
  const kept = parts.filter((part) => part !== "" && part !== ".").join("/");
  return folder.startsWith("/") ? `/${kept}` : kept || ".";
}

/** Whether only a folder can have this path. */
export function endsLikeFolder(path: string): boolean {
  return (IS_WINDOWS ? /(^|[\\/])\.\.?$|[\\/]$/ : /(^|\/)\.\.?$|\/$/).test(path);
}

/** Null where there is nothing to see. Opening the path will say why. */
export function statsAt(path: string, followsLink: boolean = true): BigIntStats | null {
  try {
    return (followsLink ? statSync : lstatSync)(path, { bigint: true });
  } catch {
    return null;
  }
}

export function isFolder(path: string): boolean {
  return statsAt(path)?.isDirectory() ?? false;
}

export function isSameFile(a: BigIntStats | null, b: BigIntStats | null): boolean {
  return a !== null && b !== null && a.dev === b.dev && a.ino === b.ino;
}

export interface RealPlace {
  /** An absolute path with no link in it. The file need not exist, but its folder does. */
  path: string;
  /** Whether the way led through /dev/stdout or its like, which names a file that is already open. */
  isDescriptor: boolean;
}

export function realPlace(path: string, followsLastLink: boolean = true): RealPlace {
  let isDescriptor = false;
  for (let links = 0, next = path; links < MAX_LINKS; links++) {
    if (next === "" || endsLikeFolder(next))
      return { path: realpathSync.native(next), isDescriptor };
    const folder = realpathSync.native(dirname(next));
    const place = join(folder, basename(next));
    isDescriptor ||= DESCRIPTOR_FOLDER.test(folder);
    if (!followsLastLink || !statsAt(place, false)?.isSymbolicLink())
      return { path: place, isDescriptor };
    const link = readlinkSync(place);
    next = isAbsolute(link) ? link : `${folder}/${link}`;
  }
  throw new PekitError("io-error", "its symbolic links form a loop");
}

/** One spelling for all paths to a file, even while its folders are still to be made. */
export function canonicalPath(path: string): string {
  try {
    return realPlace(path).path;
  } catch {
    const folder = dirname(path);
    return folder === path ? path : join(canonicalPath(folder), basename(path));
  }
}

/** Checks a path that a caller gave. */
export function toPath(value: unknown, what: string): string {
  const path = checkPath(value instanceof Buffer ? value.toString() : value, what);
  try {
    return path instanceof URL ? fileURLToPath(path) : path;
  } catch (error) {
    throw new PekitError("invalid-argument", `${what} must be a file: URL`, { cause: error });
  }
}
