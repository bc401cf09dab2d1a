import { PekitError } from "../bytes/errors.js";
import { type Executable, imageOf, parse } from "../executable/executable.js";
import { type FilePath, FileSource, fileSource } from "./file-source.js";

/** Opens a file and reads its headers. The rest is read on demand, so close it when done. */
export function open(path: FilePath): Executable {
  return openSource(fileSource(path));
}

/** Closes the source if it is no executable. */
export function openSource(source: FileSource): Executable {
  try {
    return parse(source);
  } catch (error) {
    source.close();
    throw error;
  }
}

/** Call it after the last read. */
export function requireUnchanged(file: Executable, name: string = "it"): void {
  const { source } = imageOf(file).reader.cache;
  if (source instanceof FileSource && source.wasWritten)
    throw new PekitError("io-error", `something else changed ${name} meanwhile`);
}
