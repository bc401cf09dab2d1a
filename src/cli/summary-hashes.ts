/** "#hashes" for the plain summary. Its few kilobytes of MD5 take less time than loading node:crypto does. */
import type { Hash, HashAlgorithm } from "../bytes/hashes.js";

export { md5Hex } from "../bytes/hashes.js";

export function createHash(algorithm: HashAlgorithm): Hash {
  return process.getBuiltinModule("node:crypto").createHash(algorithm);
}
