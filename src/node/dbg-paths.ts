/** Where an image's .DBG file goes, and where an existing one is looked for. */
import { existsSync, readdirSync } from "node:fs";
import { dirname, parse } from "node:path";
import { PekitError } from "../bytes/errors.js";
import type { Executable } from "../executable/executable.js";
import { FILE_FLAG } from "../format/headers/flags.js";
import { open } from "./open.js";
import { joinPath } from "./paths.js";

export interface DbgPlace {
  path: string;
  /** What the image calls it. */
  name: string;
}

export function dbgPlaceFor(imagePath: string, folder: string, byExtension: boolean): DbgPlace {
  const { name, ext } = parse(imagePath);
  const parts = [
    ...(byExtension && ext.length > 1 ? [ext.slice(1).toLowerCase()] : []),
    `${name}.dbg`,
  ];
  return { path: joinPath(folder, ...parts), name: parts.join("\\") };
}

/** Symbol trees come from Windows, where case does not count. */
function findWithoutCase(folder: string, parts: readonly string[]): string | null {
  let path = folder;
  for (const part of parts) {
    try {
      const names = existsSync(joinPath(path, part)) ? [part] : readdirSync(path);
      const found = names.find((name) => name.toLowerCase() === part.toLowerCase());
      if (found === undefined) return null;
      path = joinPath(path, found);
    } catch {
      return null;
    }
  }
  return path;
}

/** The files that may be an image's .DBG: in `folders` and beside it, flat or by extension. */
export function findDbgFiles(
  imagePath: string,
  storedName: string | null,
  folders: readonly string[],
): string[] {
  const { name, ext } = parse(imagePath);
  // The stored name comes from the file, so only its last part is trusted.
  const names = [...(storedName ? storedName.split(/[\\/:]/).slice(-1) : []), `${name}.dbg`];
  const found = [...folders, dirname(imagePath)].flatMap((folder) =>
    names.flatMap((each) =>
      [[ext.slice(1), each], [each]].flatMap((parts) => findWithoutCase(folder, parts) ?? []),
    ),
  );
  return [...new Set(found)];
}

/** A new build replaces its old .DBG file, but app.dll must not replace that of app.exe. */
export function checkReplaceable(path: string, image: Executable): void {
  let old: Executable;
  try {
    old = open(path);
  } catch {
    return;
  }
  old.close();
  const theirs = old.separateDebugHeader?.characteristics;
  if (
    theirs !== undefined &&
    !((theirs ^ (image.fileHeader?.characteristics ?? 0)) & FILE_FLAG.DLL)
  )
    return;
  throw new PekitError(
    "name-taken",
    `${path} is there, and belongs to another image; use --by-extension`,
  );
}
