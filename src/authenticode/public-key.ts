import { p256, p384, p521 } from "@noble/curves/nist.js";
import { checkLimit } from "../bytes/budget.js";
import { msg } from "../bytes/message.js";
import {
  ELLIPTIC_CURVE,
  hash,
  RSA,
  RSA_PSS,
  readAlgorithm,
  type Scheme,
  unsupported,
} from "./algorithms.js";
import { decode, type Element, TAG, toBigInt } from "./asn1.js";
import { LIMITS } from "./limits.js";
import { malformed } from "./refusals.js";
import { digestInfos, type RsaKey, verifyPkcs1, verifyPss } from "./rsa.js";

// Functions, so that the command line sets a curve up only when a key uses it.
const CURVES = { "P-256": () => p256, "P-384": () => p384, "P-521": () => p521 };
type CurveName = "P-256" | "P-384" | "P-521";

const CURVE_NAMES: Readonly<Record<string, CurveName>> = {
  "1.2.840.10045.3.1.7": "P-256",
  "1.3.132.0.34": "P-384",
  "1.3.132.0.35": "P-521",
};

export type PublicKey =
  | RsaKey
  | { kind: "ecdsa"; curve: CurveName; point: Uint8Array }
  | { kind: "unsupported"; oid: string };

function readRsaKey(element: Element): RsaKey {
  const members = element.sequence(msg`RSA key`);
  const modulus = toBigInt(members.next(TAG.integer).content);
  const exponent = toBigInt(members.next(TAG.integer).content);
  members.end();
  return { kind: "rsa", bits: modulus.toString(2).length, modulus, exponent };
}

/** SubjectPublicKeyInfo. An unknown kind of key is a problem only when it is used. */
export function readPublicKey(element: Element): PublicKey {
  const what = msg`public key`;
  const members = element.sequence(what);
  const { oid, parameters } = readAlgorithm(members.next());
  const key = members.next().bits(what);
  if (oid === RSA || oid === RSA_PSS) return readRsaKey(decode(key, what, element.budgets));
  // A curve that the certificate spells out could be made to fit any key, so only names count.
  if (oid !== ELLIPTIC_CURVE || parameters?.tag !== TAG.oid) return { kind: "unsupported", oid };
  const curveOid = parameters.oid(what);
  const curve = CURVE_NAMES[curveOid];
  return curve ? { kind: "ecdsa", curve, point: key } : { kind: "unsupported", oid: curveOid };
}

export function describeKey(key: PublicKey): string {
  if (key.kind === "rsa") return `RSA ${key.bits}`;
  return key.kind === "ecdsa" ? `ECDSA ${key.curve}` : key.oid;
}

/** With `mayBeBare`, RSA padding may hold the digest alone, as in VeriSign's time stamps. */
export function isSignedBy(
  key: PublicKey,
  scheme: Scheme,
  message: Uint8Array,
  signature: Uint8Array,
  mayBeBare: boolean = false,
): boolean {
  if (key.kind === "unsupported") throw unsupported(msg`key type`, key.oid);
  if ((key.kind === "ecdsa") !== (scheme.kind === "ecdsa")) return false;
  const digest = hash(scheme.hash, message);
  if (key.kind === "ecdsa") {
    const options = { prehash: false, lowS: false, format: "der" } as const;
    try {
      return CURVES[key.curve]().verify(signature, digest, key.point, options);
    } catch {
      return false;
    }
  }
  checkLimit(LIMITS.modulusBits, key.bits);
  checkLimit(LIMITS.exponentBits, key.exponent.toString(2).length);
  // With an exponent of 1, every message is its own signature.
  if (key.exponent < 3n || key.exponent % 2n === 0n || key.modulus <= key.exponent)
    throw malformed(msg`RSA key`);
  if (scheme.kind === "rsa-pss") return verifyPss(key, signature, digest, scheme);
  const payloads = digestInfos(scheme.hash, digest);
  return verifyPkcs1(key, signature, mayBeBare ? [...payloads, digest] : payloads);
}
