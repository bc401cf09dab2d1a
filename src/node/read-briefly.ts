import { type Executable, parse } from "../executable/executable.js";
import { allocateFresh, type FilePath, type FileSource, fileSource } from "./file-source.js";

const ARENA_SIZE = 1 << 20;
let arena: Uint8Array | undefined;

/**
 * Reads a file into memory that the next call reuses, which spares the cost of fresh memory for
 * each of many files. So `use` must keep none of the file's bytes, and must not call this again.
 */
export function readBriefly<T>(
  path: FilePath,
  use: (file: Executable, source: FileSource) => T,
): T {
  let used = 0;
  const source = fileSource(path, (length) => {
    if (used + length > ARENA_SIZE) return allocateFresh(length);
    arena ??= allocateFresh(ARENA_SIZE);
    used += length;
    return arena.subarray(used - length, used);
  });
  try {
    return use(parse(source), source);
  } finally {
    source.close();
  }
}
