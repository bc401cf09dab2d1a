/** Finds data in the parts of a signature that are not signed, where the format has room for it. */

import { type Message, msg } from "../bytes/message.js";
import { type Certificate, quote } from "./certificate.js";
import type { SignedData } from "./cms.js";
import type { Judged } from "./refusals.js";
import type { ExtraData } from "./results.js";
import { NESTED_SIGNATURE } from "./signatures.js";
import { type CheckedTimestamp, TIMESTAMP_KINDS } from "./timestamp.js";

export interface Passenger extends Pick<Judged<ExtraData>, "description" | "severity"> {
  bytes: Uint8Array;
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

function passenger(bytes: Uint8Array, description: Message, isCommon: boolean = false): Passenger {
  const severity = isCommon && bytes.length <= ORDINARY_SIZE ? "info" : "warning";
  return { bytes, description, severity };
}

function unusedCertificates(used: Certificate[], all: readonly Certificate[]): Passenger[] {
  const hashes = new Set(used.map(({ sha256 }) => sha256));
  const relatives = related(used, all);
  return all
    .filter((each) => !hashes.has(each.sha256))
    .map((each) =>
      passenger(each.bytes, msg`a spare certificate for ${quote(each)}`, relatives.has(each)),
    );
}

export function findPassengers(
  signature: SignedData,
  chain: readonly Certificate[],
  stamps: readonly CheckedTimestamp[],
): Passenger[] {
  const tokens = stamps.flatMap(({ token }) => token ?? []);
  const attributes = [
    ...signature.signer.unsignedAttributes.filter(
      ({ oid }) => oid !== NESTED_SIGNATURE && !(oid in TIMESTAMP_KINDS),
    ),
    ...tokens.flatMap(({ signer }) => signer.unsignedAttributes),
  ];
  return [
    ...attributes.map(({ oid, bytes }) => passenger(bytes, msg`the unsigned attribute ${oid}`)),
    ...signature.unread.map(({ bytes }) => passenger(bytes, msg`an attachment to a signature`)),
    // Microsoft's time stamps each carry an attribute certificate.
    ...tokens.flatMap(({ unread }) =>
      unread.map(({ bytes }) =>
        passenger(bytes, msg`an attachment to a time stamp`, unread.length === 1),
      ),
    ),
    ...stamps.flatMap(({ token, bytes }) =>
      token ? [] : passenger(bytes, msg`a time stamp that cannot be read`),
    ),
    ...unusedCertificates(
      [...chain, ...stamps.flatMap((stamp) => stamp.chain)],
      [signature, ...tokens].flatMap(({ certificates }) => certificates),
    ),
  ];
}
