import { type Dirent, existsSync, readdirSync, type Stats, statSync } from "node:fs";
import { sep } from "node:path";
import type { PekitError } from "../bytes/errors.js";
import { nativePath } from "./native-path.js";
import { fromSystemError } from "./system-error.js";

/** A file that a walk found, or a folder that it could not list. */
export interface Found {
  /** Bytes where the name is not valid UTF-8. */
  path: string | Uint8Array;
  /** Whether the caller named it, rather than a folder that holds it. */
  named: boolean;
  error: PekitError | null;
}

type Path = Found["path"];

const REPLACEMENT = "\ufffd";

/** A path as text. Bytes that are not UTF-8 become U+FFFD. */
export function displayPath(path: Path): string {
  return typeof path === "string" ? path : Buffer.from(path).toString();
}

function child(folder: Path, name: string | Buffer): Path {
  const separator =
    /[/]$/.test(displayPath(folder)) || displayPath(folder).endsWith(sep) ? "" : sep;
  if (typeof folder === "string" && typeof name === "string") return folder + separator + name;
  const bytes = Buffer.concat([folder, separator, name].map((piece) => Buffer.from(piece)));
  return Buffer.from(bytes.toString()).equals(bytes) ? bytes.toString() : bytes;
}

function list(folder: Path): Dirent<string | Buffer>[] {
  const entries = readdirSync(nativePath(folder), { withFileTypes: true });
  if (!entries.some(({ name }) => name.includes(REPLACEMENT))) {
    return entries.sort((a, b) => (a.name < b.name ? -1 : 1));
  }
  // Decoding lost some name's bytes, and only those can open it.
  return readdirSync(nativePath(folder), { withFileTypes: true, encoding: "buffer" }).sort((a, b) =>
    a.name.compare(b.name),
  );
}

function statsOf(path: Path): Stats | null {
  try {
    return statSync(nativePath(path));
  } catch {
    // Opening the file will say what is wrong.
    return null;
  }
}

export function sizeOf({ path }: Found): number {
  return statsOf(path)?.size ?? 0;
}

function isFolder(path: Path): boolean {
  // Only a folder's path can end in a slash, which rules files out at a third of the cost.
  if (typeof path === "string" && !existsSync(`${path}/`)) return false;
  return statsOf(path)?.isDirectory() ?? false;
}

function* walkFolder(folder: Path): Generator<Found> {
  let entries: Dirent<string | Buffer>[];
  try {
    entries = list(folder);
  } catch (error) {
    yield { path: folder, named: false, error: fromSystemError(error) };
    return;
  }
  for (const entry of entries) {
    const path = child(folder, entry.name);
    if (entry.isDirectory()) yield* walkFolder(path);
    else if (entry.isFile() || (entry.isSymbolicLink() && statsOf(path)?.isFile()))
      yield { path, named: false, error: null };
  }
}

/**
 * The files under each path, lazily and in name order. Inside a folder, links to folders are not
 * followed, so no loop can form, and pipes and devices are skipped. Anything else that was
 * named is yielded as it is, so that opening it says what is wrong.
 */
export function* walk(paths: Iterable<Path>): Generator<Found> {
  for (const path of paths) {
    if (isFolder(path)) yield* walkFolder(path);
    else yield { path, named: true, error: null };
  }
}
