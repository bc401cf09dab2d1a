import { dirname } from "node:path";
import { PekitError } from "../../bytes/errors.js";
import type { Result } from "../../edit/result.js";
import type { WriteOptions } from "../../edit/rewrite.js";
import { dbgNameOf, splitFile } from "../../edit/split-debug.js";
import type { Executable } from "../../executable/executable.js";
import { checkReplaceable, dbgPlaceFor } from "../../node/dbg-paths.js";
import { Destination } from "../../node/destination.js";
import { canonicalPath } from "../../node/paths.js";
import type { Replacement } from "../../node/replace-files.js";
import type { OutputOptions } from "../io/each-file.js";

export const BY_EXTENSION_OPTION = [
  "--by-extension",
  "lay .DBG files out as a symbol tree: exe/NAME.dbg",
] as const;

export interface SplitOptions extends OutputOptions, WriteOptions {
  byExtension?: boolean;
  dryRun?: boolean;
}

/** Splits images into one folder, and sees to it that no two of them get the same .DBG file. */
export class Splitter {
  private readonly folder: string;
  private readonly options: SplitOptions;
  private readonly owners: Map<string, string> = new Map();

  constructor(folder: string, options: SplitOptions) {
    this.folder = folder;
    this.options = options;
  }

  /** Stages the .DBG file, and leaves the image to the caller. Null if there is nothing to split. */
  split(
    file: Executable,
    path: string,
    replacement: Replacement,
  ): { image: Result; dbgPath: string } | null {
    const place = dbgPlaceFor(path, this.folder, this.options.byExtension ?? false);
    const result = splitFile(file, place.name, this.options);
    if (!result) return null;
    const key = canonicalPath(place.path).toLowerCase();
    const owner = this.owners.get(key);
    if (owner !== undefined)
      throw new PekitError(
        "name-taken",
        `${place.path} is already for ${owner}; use --by-extension, or another folder`,
      );
    const destination = new Destination(place.path);
    checkReplaceable(place.path, file);
    this.owners.set(key, path);
    if (!this.options.dryRun) {
      replacement.makeFolder(dirname(place.path));
      replacement.stage(destination, result.dbg);
    }
    return { image: result.image, dbgPath: place.path };
  }
}

export function whyNotSplit(file: Executable): string {
  const name = dbgNameOf(file);
  return name === null ? "no debug data to split" : `already split into ${name}`;
}
