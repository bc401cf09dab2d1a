import { type Executable, parse } from "../executable/executable.js";
import { type FilePath, type FileSource, fileSource } from "./file-source.js";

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
