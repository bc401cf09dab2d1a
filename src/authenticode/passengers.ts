/** Finds data in the parts of a signature that are not signed, where the format has room for it. */
import { type Certificate, quote } from "./certificate.js";
import type { Attribute, SignedData } from "./cms.js";
import { NESTED_SIGNATURE } from "./signatures.js";
import { type CheckedTimestamp, TIMESTAMP_KINDS } from "./timestamp.js";

export interface Passenger {
  bytes: Uint8Array;
  description: string;
}

/** Cross-certificates and attribute certificates are ordinary, and smaller than this. */
const ORDINARY_SIZE = 4096;

/** The certificates that could lie on some path, going by names alone. */
function related(used: readonly Certificate[], all: readonly Certificate[]): Set<Certificate> {
  const found = new Set(used);
  for (const { issuer } of found) {
    for (const other of all) if (other.subject.key === issuer.key) found.add(other);
  }
  const names = new Set([...found].map(({ subject }) => subject.key));
  return new Set(all.filter(({ subject }) => names.has(subject.key)));
}

function unusedCertificates(used: Certificate[], all: readonly Certificate[]): Passenger[] {
  const hashes = new Set(used.map(({ sha256 }) => sha256));
  const relatives = related(used, all);
  return all
    .filter((each) => !hashes.has(each.sha256))
    .filter((each) => !relatives.has(each) || each.bytes.length > ORDINARY_SIZE)
    .map((each) => ({
      bytes: each.bytes,
      description: `the certificate ${quote(each)}, which no chain uses`,
    }));
}

export function findPassengers(
  signature: SignedData,
  chain: readonly Certificate[],
  stamps: readonly CheckedTimestamp[],
): Passenger[] {
  const tokens = stamps.flatMap(({ token }) => token ?? []);
  const isRead = ({ oid }: Attribute): boolean =>
    oid === NESTED_SIGNATURE || oid in TIMESTAMP_KINDS;
  const attributes = [
    ...signature.signer.unsignedAttributes.filter((attribute) => !isRead(attribute)),
    ...tokens.flatMap(({ signer }) => signer.unsignedAttributes),
  ];
  // Microsoft's time stamps carry an attribute certificate.
  const unread = [
    ...signature.unread,
    ...tokens.flatMap(({ unread }) =>
      unread.length === 1 ? unread.filter(({ bytes }) => bytes.length > ORDINARY_SIZE) : unread,
    ),
  ];
  return [
    ...attributes.map(({ oid, bytes }) => ({
      bytes,
      description: `the unsigned attribute ${oid}`,
    })),
    ...unread.map(({ bytes }) => ({
      bytes,
      description: "a revocation list or other attachment",
    })),
    ...stamps.flatMap(({ token, bytes }) =>
      token ? [] : { bytes, description: "a time stamp that cannot be read" },
    ),
    ...unusedCertificates(
      [...chain, ...stamps.flatMap((stamp) => stamp.chain)],
      [signature, ...tokens].flatMap(({ certificates }) => certificates),
    ),
  ];
}
