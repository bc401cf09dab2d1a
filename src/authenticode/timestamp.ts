/** Time stamps: a third party's word that a signature existed at some time. */
import type { HashAlgorithm } from "../bytes/hashes.js";
import { msg } from "../bytes/message.js";
import { attempt, Problem } from "../bytes/problem.js";
import { hash, readHashAlgorithm } from "./algorithms.js";
import { decode, type Element, sameBytes, TAG } from "./asn1.js";
import type { Certificate } from "./certificate.js";
import { buildChain, type TrustContext } from "./chain.js";
import {
  ATTRIBUTE,
  checkSigner,
  readSignedData,
  readSigner,
  type SignedData,
  type Signer,
  signedValue,
} from "./cms.js";
import { TIME_STAMPING } from "./path-rules.js";
import { malformed, refusal } from "./refusals.js";
import type { Timestamp } from "./results.js";

export const TIMESTAMP_KINDS: Readonly<Record<string, Timestamp["kind"]>> = {
  "1.3.6.1.4.1.311.3.3.1": "rfc3161",
  "1.2.840.113549.1.9.6": "legacy",
};
const TST_INFO = "1.2.840.113549.1.9.16.1.4";
const WHAT = msg`time stamp`;

/** A time stamp as it is stored. A legacy one keeps its certificates in the signature. */
interface Token extends Pick<SignedData, "signer" | "certificates" | "unread"> {
  time: Date;
  /** The algorithm with which the stamped signature was hashed. */
  digestAlgorithm: HashAlgorithm;
  /** Throws unless it verifies, and was made for this signature. */
  check(signature: Uint8Array): void;
}

export interface CheckedTimestamp {
  kind: Timestamp["kind"];
  bytes: Uint8Array;
  token: Token | null;
  chain: Certificate[];
  damage: Problem | null;
  distrust: Problem | null;
}

function readRfc3161(element: Element): Token {
  const data = readSignedData(element);
  if (data.contentType !== TST_INFO) throw malformed(WHAT);
  const content = data.content.octets(WHAT);
  const info = decode(content, WHAT, element.budgets).sequence(WHAT);
  // The version and the policy, then the imprint, the serial number and the time.
  info.next(TAG.integer);
  info.next(TAG.oid);
  const messageImprint = info.next().sequence(WHAT);
  const digestAlgorithm = readHashAlgorithm(messageImprint.next());
  const imprint = messageImprint.next();
  messageImprint.end();
  info.next(TAG.integer);
  const time = info.next(TAG.generalizedTime).time(WHAT);
  const check = (signature: Uint8Array): void => {
    checkSigner(data.signer, content, TST_INFO);
    if (!sameBytes(imprint.octets(WHAT), hash(digestAlgorithm, signature)))
      throw refusal("bad-signature", msg`It was made for another signature`);
  };
  return { ...data, time, digestAlgorithm, check };
}

function readLegacy(element: Element, certificates: readonly Certificate[]): Token {
  const signer = readSigner(element, certificates);
  const time = signedValue(signer, ATTRIBUTE.signingTime)?.time(WHAT);
  if (!time) throw malformed(WHAT);
  return {
    signer,
    certificates: [],
    unread: [],
    time,
    digestAlgorithm: signer.digestAlgorithm,
    check: (signature) => checkSigner(signer, signature, null),
  };
}

/** MD5 collisions are cheap, so such a signature could have been made for other bytes. */
export function weakDigest(signer: Signer, contentDigest: HashAlgorithm): Problem | null {
  return signer.digestAlgorithm === "md5" || contentDigest === "md5"
    ? refusal("weak-algorithm", msg`The signature uses MD5, which can be forged`)
    : null;
}

function checkTimestamp(
  kind: Timestamp["kind"],
  element: Element,
  stamped: SignedData,
  context: TrustContext,
): CheckedTimestamp {
  const token = attempt(() =>
    kind === "rfc3161" ? readRfc3161(element) : readLegacy(element, stamped.certificates),
  );
  if (token instanceof Problem)
    return { kind, bytes: element.bytes, token: null, chain: [], damage: token, distrust: null };
  const damage = attempt(() => token.check(stamped.signer.signature));
  const { certificates, problem } = buildChain(
    {
      signer: token.signer.certificate,
      pool: [...token.certificates, ...stamped.certificates],
      purpose: TIME_STAMPING,
      time: token.time,
    },
    context,
  );
  return {
    kind,
    bytes: element.bytes,
    token,
    chain: certificates,
    damage: damage instanceof Problem ? damage : null,
    distrust: weakDigest(token.signer, token.digestAlgorithm) ?? problem,
  };
}

export function checkTimestamps(stamped: SignedData, context: TrustContext): CheckedTimestamp[] {
  return stamped.signer.unsignedAttributes.flatMap(({ oid, values }) => {
    const kind = TIMESTAMP_KINDS[oid];
    if (!kind) return [];
    context.budgets.timestamps.spend(values.length);
    return values.map((value) => checkTimestamp(kind, value, stamped, context));
  });
}
