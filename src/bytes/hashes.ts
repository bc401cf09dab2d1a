/** Hashes for browsers. Import "#hashes", which gives Node's faster ones where they exist. */
import { md5, sha1 } from "@noble/hashes/legacy.js";
import { sha256, sha384, sha512 } from "@noble/hashes/sha2.js";

export type HashAlgorithm = "md5" | "sha1" | "sha256" | "sha384" | "sha512";

export interface Hash {
  /** Text is taken as UTF-8. */
  update(data: Uint8Array | string): void;
  digest(): Uint8Array;
}

const ALGORITHMS = { md5, sha1, sha256, sha384, sha512 };

export function startNoble(algorithm: { create(): Hash }): Hash {
  const hash = algorithm.create();
  return {
    update: (data) => hash.update(typeof data === "string" ? new TextEncoder().encode(data) : data),
    digest: () => hash.digest(),
  };
}

export function createHash(algorithm: HashAlgorithm): Hash {
  return startNoble(ALGORITHMS[algorithm]);
}
