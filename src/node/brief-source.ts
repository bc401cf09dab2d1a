import { allocateFresh, type FilePath, type FileSource, fileSource } from "./file-source.js";

const ARENA_SIZE = 1 << 20;
let arena: Uint8Array | undefined;

/**
 * A source whose bytes lie in memory that the next call reuses, which spares the cost of fresh
 * memory for each of many files. So none of its bytes may be kept after it is closed.
 */
export function briefSource(path: FilePath): FileSource {
  let used = 0;
  return fileSource(path, (length) => {
    if (used + length > ARENA_SIZE) return allocateFresh(length);
    arena ??= allocateFresh(ARENA_SIZE);
    used += length;
    return arena.subarray(used - length, used);
  });
}
