/** What "#hashes" is on Node. node:crypto takes 6 ms to load, so it waits for work that is worth it. */
import { type Hash, type HashAlgorithm, md5Hex as portableMd5Hex } from "../bytes/hashes.js";

/** JavaScript hashes about this many bytes in that time. */
const WORTH_LOADING = 32 * 1024;

let native: typeof import("node:crypto") | undefined;
let hashed = 0;

export function loadNativeHashes(): NonNullable<typeof native> {
  native ??= process.getBuiltinModule("node:crypto");
  return native;
}

export function createHash(algorithm: HashAlgorithm): Hash {
  return loadNativeHashes().createHash(algorithm);
}

export function md5Hex(data: Uint8Array | string): string {
  hashed += data.length;
  return native || hashed > WORTH_LOADING
    ? loadNativeHashes().hash("md5", data)
    : portableMd5Hex(data);
}
