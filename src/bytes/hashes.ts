/** Hashes for browsers. Import "#hashes", which gives Node's faster ones where they exist. */
import { md5, sha1 } from "@noble/hashes/legacy.js";
import { sha256, sha384, sha512 } from "@noble/hashes/sha2.js";

export type HashAlgorithm = "md5" | "sha1" | "sha256" | "sha384" | "sha512";

export interface Hash {
  update(bytes: Uint8Array): void;
  digest(): Uint8Array;
}

const ALGORITHMS = { md5, sha1, sha256, sha384, sha512 };

export function createHash(algorithm: HashAlgorithm): Hash {
  return ALGORITHMS[algorithm].create();
}
