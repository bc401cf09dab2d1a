/** The rules that a chain must meet (RFC 5280, section 6), once its signatures are known to verify. */

import { type Message, msg } from "../bytes/message.js";
import type { Problem } from "../bytes/problem.js";
import { schemeOf } from "./algorithms.js";
import { type Certificate, isoTime, isSelfIssued, quote } from "./certificate.js";
import { KEY_USAGE } from "./extensions.js";
import { refusal } from "./refusals.js";

export interface Purpose {
  oid: string;
  name: Message;
}

export const CODE_SIGNING: Purpose = { oid: "1.3.6.1.5.5.7.3.3", name: msg`code signing` };
export const TIME_STAMPING: Purpose = { oid: "1.3.6.1.5.5.7.3.8", name: msg`time stamping` };
const ANY_PURPOSE = "2.5.29.37.0";
const MIN_RSA_BITS = 1024;

export interface Path {
  /** The signer first. */
  certificates: Certificate[];
  /** Whether the last one is a trusted root. */
  isAnchored: boolean;
}

function signerProblem(signer: Certificate, purpose: Purpose): Problem | null {
  if (!signer.purposes?.includes(purpose.oid))
    return refusal("wrong-usage", msg`${quote(signer)} is not a certificate for ${purpose.name}`);
  const signing = KEY_USAGE.digitalSignature | KEY_USAGE.nonRepudiation;
  if (signer.keyUsage !== null && !(signer.keyUsage & signing))
    return refusal("wrong-usage", msg`The key of ${quote(signer)} may not make signatures`);
  return null;
}

function issuerProblem(
  issuer: Certificate,
  below: readonly Certificate[],
  isLast: boolean,
  purpose: Purpose,
): Problem | null {
  const name = quote(issuer);
  // The oldest roots were made before there was an extension to say so.
  const isCa = issuer.isCa ?? (isLast && isSelfIssued(issuer));
  if (!isCa || (issuer.keyUsage !== null && !(issuer.keyUsage & KEY_USAGE.certificates)))
    return refusal("not-a-ca", msg`${name} issued a certificate, but is not a CA`);
  if (issuer.purposes?.every((oid) => oid !== purpose.oid && oid !== ANY_PURPOSE))
    return refusal("wrong-usage", msg`${name} may not issue certificates for ${purpose.name}`);

  // A CA that renews its own key does not lengthen the path.
  const counted = below.filter((each, index) => index === 0 || !isSelfIssued(each));
  if (counted.length - 1 > issuer.pathLength) {
    const message = msg`${name} allows ${issuer.pathLength} CAs below it, and the chain has ${counted.length - 1}`;
    return refusal("constraint-violated", message);
  }
  const { permittedNames, excludedNames } = issuer;
  const outsider = counted.find(({ subject }) => {
    const contains = ({ key }: { key: string }): boolean => subject.key.startsWith(key);
    return (
      excludedNames.some(contains) || (permittedNames.length > 0 && !permittedNames.some(contains))
    );
  });
  return outsider
    ? refusal("constraint-violated", msg`${name} may not certify "${outsider.subject.text}"`)
    : null;
}

function certificateProblem(certificate: Certificate, isLast: boolean): Problem | null {
  const { key, unknownCritical } = certificate;
  const name = quote(certificate);
  if (unknownCritical) {
    const message = msg`${name} has the critical extension ${unknownCritical}, which is not supported`;
    return refusal("constraint-violated", message);
  }
  if (key.kind === "rsa" && key.bits < MIN_RSA_BITS)
    return refusal("weak-algorithm", msg`${name} has an RSA key of only ${key.bits} bits`);
  // Nothing rests on a root's own signature.
  if (!isLast && schemeOf(certificate.algorithm).hash === "md5")
    return refusal("weak-algorithm", msg`${name} is signed with MD5, which can be forged`);
  return null;
}

export function ruleProblem({ certificates }: Path, purpose: Purpose): Problem | null {
  for (const [index, certificate] of certificates.entries()) {
    const isLast = index === certificates.length - 1;
    const problem =
      (index === 0
        ? signerProblem(certificate, purpose)
        : issuerProblem(certificate, certificates.slice(0, index), isLast, purpose)) ??
      certificateProblem(certificate, isLast);
    if (problem) return problem;
  }
  return null;
}

export function validityProblem({ certificates }: Path, time: Date): Problem | null {
  for (const certificate of certificates) {
    const { notBefore, notAfter } = certificate;
    const name = quote(certificate);
    if (time > notAfter) return refusal("expired", msg`${name} expired at ${isoTime(notAfter)}`);
    if (time < notBefore)
      return refusal("not-yet-valid", msg`${name} is not valid before ${isoTime(notBefore)}`);
  }
  return null;
}
