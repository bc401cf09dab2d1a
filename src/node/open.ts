import { type Executable, parse } from "../executable/executable.js";
import { type FilePath, fileSource } from "./file-source.js";

/** Opens a file and reads its headers. The rest is read on demand, so close it when done. */
export function open(path: FilePath): Executable {
  const source = fileSource(path);
  try {
    return parse(source);
  } catch (error) {
    source.close();
    throw error;
  }
}
