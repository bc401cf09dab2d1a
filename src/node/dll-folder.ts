import { readdirSync } from "node:fs";
import type { DllFolder } from "../analysis/deps/types.js";
import { fileSource } from "./file-source.js";
import { joinPath } from "./paths.js";
import { fromSystemError } from "./system-error.js";

/** A folder on disk, for `resolveDependencies`. It is listed once, now. */
export function dllFolder(path: string): DllFolder {
  try {
    const files = readdirSync(path, { withFileTypes: true })
      .filter((entry) => !entry.isDirectory())
      .map(({ name }) => joinPath(path, name));
    return { files: files.sort(), open: fileSource };
  } catch (error) {
    throw fromSystemError(error);
  }
}
