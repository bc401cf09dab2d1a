/** What "#hashes" is on Node. */
import { createHash as createNodeHash, hash } from "node:crypto";
import type { Hash, HashAlgorithm } from "../bytes/hashes.js";

export function createHash(algorithm: HashAlgorithm): Hash {
  return createNodeHash(algorithm);
}

export function md5Hex(data: Uint8Array | string): string {
  return hash("md5", data);
}
