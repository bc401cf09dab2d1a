/** What "#hashes" is on Node. */
import { createHash as createNodeHash } from "node:crypto";
import type { Hash, HashAlgorithm } from "../bytes/hashes.js";

export function createHash(algorithm: HashAlgorithm): Hash {
  return createNodeHash(algorithm);
}
