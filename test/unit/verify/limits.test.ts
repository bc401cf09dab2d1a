import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { PekitError } from "../../../src/index.js";
import { bytes, patched, repeated, zeros } from "../../support/assemble.js";
import { bitString, integer, NULL, octets, oid, sequence, tlv } from "../../support/der.js";
import { fixture } from "../../support/files.js";
import {
  attribute,
  entry,
  OID,
  rfc3161Stamp,
  signature,
  signed,
  signingFields,
  withTable,
} from "../../support/sign.js";
import {
  ca,
  ecKeys,
  extension,
  issue,
  publisher,
  rsaKeys,
  stamper,
} from "../../support/test-ca.js";
import { check, FIXTURE, FIXTURE_ROOT, TRUSTED } from "./check.js";

const signer = publisher();
const cms = signature(signer);
const rsa = rsaKeys();
const times = <T>(count: number, make: () => T) => Array.from({ length: count }, make);
const wrapped = <T>(count: number, start: T, wrap: (inner: T, level: number) => T) =>
  times(count, () => 0).reduce((inner: T, _, level) => wrap(inner, level), start);
const withRsaKey = (modulus: bigint, exponent: bigint) => {
  const key = bitString(sequence(integer(modulus), integer(exponent)));
  return signed(
    publisher({ keys: rsa, publicKey: sequence(sequence(oid("1.2.840.113549.1.1.1"), NULL), key) }),
  );
};
const nested = (levels: number) =>
  withTable(
    entry(
      wrapped(levels, cms, (inner) =>
        signature(signer, { unsigned: [attribute(OID.nested, inner)] }),
      ),
    ),
  );
const chained = (length: number) =>
  signed(
    publisher({
      issuer: wrapped(length - 3, ca, (issuer, level) =>
        issue(`CA ${level}`, { issuer, isCa: true }),
      ),
    }),
  );

/** Each of these signs all the others, so the paths among them are past counting. */
function maze() {
  const keys = ecKeys();
  const twins = times(8, () => issue("Twin", { isCa: true, keys }));
  const party = publisher({ issuer: twins[0] });
  return signed(party, { certificates: [party.der, ...twins.map(({ der }) => der)] });
}

test.each([
  ["16777216 bytes in the certificate table", () => withTable(entry(bytes(cms, zeros(16 << 20))))],
  ["16 entries", () => withTable(repeated(entry(cms), 17))],
  [
    "16 signatures",
    () => signed(signer, { unsigned: [attribute(OID.nested, ...times(16, () => cms))] }),
  ],
  ["4 levels of nested signatures", () => nested(5)],
  [
    "32 time stamps",
    () => signed(signer, { unsigned: times(33, () => rfc3161Stamp(stamper(), "2020-01-01")) }),
  ],
  [
    "256 certificates",
    () => signed(signer, { certificates: [signer.der, ...times(256, () => ca.der)] }),
  ],
  [
    "65536 bytes in a certificate",
    () => signed(publisher({ extensions: [extension("1.2.3", octets(zeros(65536)))] })),
  ],
  ["100000 ASN.1 elements", () => withTable(entry(sequence(repeated(NULL, 100_001))))],
  [
    "100000 ASN.1 elements",
    () => withTable(entry(sequence(repeated(tlv(0x06, zeros(60_000).fill(1)), 2)))),
  ],
  ["65536 bytes in an ASN.1 name", () => withTable(entry(tlv(0x1e, zeros(65538))))],
  [
    "64 levels of ASN.1 nesting",
    () => withTable(entry(wrapped(1000, NULL, (inner) => sequence(inner)))),
  ],
  ["10 certificates in a chain", () => chained(11)],
  ["256 steps of chain building", maze],
  ["16384 bits in an RSA modulus", () => withRsaKey(2n ** 16384n + 1n, 3n)],
  ["64 bits in an RSA exponent", () => withRsaKey(2n ** 2048n - 1n, 2n ** 64n + 1n)],
])("the limit of %s is named", (limit, make) => {
  expect(check(make())).toMatchObject({
    trust: "untrusted",
    reasonCode: "limit-exceeded",
    reason: expect.stringContaining(`limit of ${limit}`),
  });
});

test("files at the limits are trusted", () => {
  for (const file of [nested(4), chained(10), withTable(repeated(entry(cms), 16))])
    expect(check(file)).toMatchObject(TRUSTED);
});

test.each([
  ["that overruns its parent", bytes([0x30, 2], tlv(0x04, "abc"))],
  ["with no end marker", bytes([0x30, 0x80], NULL)],
  ["that is an OID in pieces", tlv(0x26, octets(zeros(4)))],
  ["with a long tag", bytes([0x1f, 0x06, 1, 1])],
])("an element %s is refused", (_, element) => {
  const odd = attribute("1.2.3", element);
  expect(check(signed(signer, { unsigned: [odd] }))).toMatchObject({
    integrity: "broken",
    reasonCode: "malformed",
  });
});

const original = fixture(FIXTURE);
const roots = [readFileSync(FIXTURE_ROOT)];
const { checksum, entry: directory } = signingFields(original);
const tableOffset = Buffer.from(original).readUint32LE(directory);

function tryCheck(file: Uint8Array) {
  try {
    return check(file, { roots });
  } catch (error) {
    if (error instanceof PekitError) return null;
    throw error;
  }
}

test("the checksum is the only part of the headers that may change", () => {
  const offsets = [...Array(0x200).keys()].filter(
    (offset) => Math.abs(offset - checksum) < 8 || Math.abs(offset - directory) < 12,
  );
  const free = offsets.filter(
    (offset) => tryCheck(patched(original, offset, [original[offset] ^ 1]))?.integrity === "intact",
  );
  expect(free).toEqual([0, 1, 2, 3].map((index) => checksum + index));
});

test("damage to the table gives a result, and never changes what a trusted signature says", () => {
  const says = (result: ReturnType<typeof check>) =>
    result.signatures
      .filter(({ trust }) => trust === "trusted")
      .map(({ digest, signer, programName, timestamps }) =>
        JSON.stringify([digest, signer, programName, timestamps.map(({ time }) => time)]),
      );
  const genuine = says(check(original, { roots }));
  expect(genuine).toHaveLength(2);
  const change = fc.tuple(
    fc.integer({ min: tableOffset, max: original.length - 1 }),
    fc.integer({ min: 1, max: 255 }),
  );
  fc.assert(
    fc.property(fc.noBias(change), ([offset, mask]) => {
      const result = check(patched(original, offset, [original[offset] ^ mask]), { roots });
      expect(genuine).toEqual(expect.arrayContaining(says(result)));
    }),
    { seed: 1, numRuns: 40 },
  );
});
