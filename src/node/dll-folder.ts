import { readdirSync } from "node:fs";
import type { DllFolder } from "../analysis/deps/types.js";
import { fileSource } from "./file-source.js";
import { joinPath, toPath } from "./paths.js";
import { fromSystemError } from "./system-error.js";

/** A folder on disk, for `resolveDependencies`. It is listed once, now. */
export function dllFolder(folder: string | URL): DllFolder {
  const path = toPath(folder, "the folder for dllFolder");
  try {
    const files = readdirSync(path, { withFileTypes: true })
      .filter((entry) => !entry.isDirectory())
      .map(({ name }) => joinPath(path, name));
    return { files: files.sort(), open: fileSource };
  } catch (error) {
    throw fromSystemError(error);
  }
}
