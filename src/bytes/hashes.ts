/** Hashes for browsers. Import "#hashes", which gives Node's faster ones where they exist. */
import { md5, sha1 } from "@noble/hashes/legacy.js";
import { sha256, sha384, sha512 } from "@noble/hashes/sha2.js";
import { hexBytes } from "./text.js";

export type HashAlgorithm = "md5" | "sha1" | "sha256" | "sha384" | "sha512";

export interface Hash {
  /** Text is taken as UTF-8. */
  update(data: Uint8Array | string): void;
  digest(): Uint8Array;
}

const ALGORITHMS = { md5, sha1, sha256, sha384, sha512 };

function toBytes(data: Uint8Array | string): Uint8Array {
  return typeof data === "string" ? new TextEncoder().encode(data) : data;
}

export function createHash(algorithm: HashAlgorithm): Hash {
  const hash = ALGORITHMS[algorithm].create();
  return { update: (data) => hash.update(toBytes(data)), digest: () => hash.digest() };
}

export function md5Hex(data: Uint8Array | string): string {
  return hexBytes(md5(toBytes(data)));
}
