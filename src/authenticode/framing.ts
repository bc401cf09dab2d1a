/** Walks the tags and lengths of BER before asn1js decodes it, which costs memory for every element. */
import { type Budget, checkLimit } from "./limits.js";
import { Problem } from "./problem.js";

export const CONSTRUCTED_BIT = 0x20;
export const END_MARKER_SIZE = 2;
const INDEFINITE = 0x80;
const OCTET_STRING = 0x04;
const LONG_TAG = 0x1f;
const FIRST_NON_UNIVERSAL = 0x40;
/** SEQUENCE, SET and OCTET STRING. */
const CONTAINERS: readonly number[] = [0x30, 0x31, 0x24];
/** An end marker out of place, and containers that claim to be primitive. */
const FORBIDDEN: readonly number[] = [0x00, 0x10, 0x11];
/** OIDs and relative OIDs, each number of which is decoded as an element. */
const OIDS: readonly number[] = [0x06, 0x0d];

function isAllowed(tag: number): boolean {
  if ((tag & LONG_TAG) === LONG_TAG) return false;
  if (tag >= FIRST_NON_UNIVERSAL) return true;
  return tag & CONSTRUCTED_BIT ? CONTAINERS.includes(tag) : !FORBIDDEN.includes(tag);
}

export function invalidEncoding(what: string): Problem {
  return new Problem("malformed", `The ${what} is not valid ASN.1`);
}

/**
 * The size of the element that the bytes start with. Its members must fill it exactly,
 * or the bytes that are hashed and the fields that are read could differ.
 */
export function measureElement(bytes: Uint8Array, what: string, budget: Budget): number {
  const skip = (start: number, limit: number, depth: number): number => {
    checkLimit("depth", depth);
    budget.spend("elements");
    const tag = bytes[start] ?? 0;
    const first = bytes[start + 1] ?? 0;
    const isConstructed = (tag & CONSTRUCTED_BIT) !== 0;
    let at = start + 2;
    if (at > limit || !isAllowed(tag)) throw invalidEncoding(what);
    if (first === INDEFINITE && isConstructed) {
      while (bytes[at] !== 0 || bytes[at + 1] !== 0) at = skip(at, limit, depth + 1);
      if (at + END_MARKER_SIZE > limit) throw invalidEncoding(what);
      return at + END_MARKER_SIZE;
    }
    let length = first;
    if (first >= INDEFINITE) {
      const digits = first - INDEFINITE;
      if (digits < 1 || digits > 4) throw invalidEncoding(what);
      length = bytes.subarray(at, at + digits).reduce((sum, byte) => sum * 256 + byte, 0);
      at += digits;
    }
    const end = at + length;
    if (end > limit) throw invalidEncoding(what);
    // Page hashes make one octet string large; nothing else is.
    if (!isConstructed && tag !== OCTET_STRING) checkLimit("valueSize", length);
    if (OIDS.includes(tag)) budget.spend("elements", length);
    while (isConstructed && at < end) at = skip(at, end, depth + 1);
    return end;
  };
  return skip(0, bytes.length, 0);
}
