/** "#hashes" for the plain summary. Its few kilobytes of MD5 take less time than loading node:crypto does. */
import { md5 } from "@noble/hashes/legacy.js";
import { type Hash, type HashAlgorithm, startNoble } from "../bytes/hashes.js";

export function createHash(algorithm: HashAlgorithm): Hash {
  return algorithm === "md5"
    ? startNoble(md5)
    : process.getBuiltinModule("node:crypto").createHash(algorithm);
}
