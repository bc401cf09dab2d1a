import { readdirSync } from "node:fs";
import { join } from "node:path";
import type { DllFolder } from "../analysis/deps/types.js";
import { fileSource } from "./file-source.js";
import { fromSystemError } from "./system-error.js";

/** A folder on disk, for `resolveDependencies`. It is listed once, now. */
export function dllFolder(path: string): DllFolder {
  try {
    const files = readdirSync(path, { withFileTypes: true })
      .filter((entry) => !entry.isDirectory())
      .map(({ name }) => join(path, name));
    return { files: files.sort(), open: fileSource };
  } catch (error) {
    throw fromSystemError(error);
  }
}
