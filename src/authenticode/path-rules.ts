/** The rules that a chain must meet (RFC 5280, section 6), once its signatures are known to verify. */
import { schemeOf } from "./algorithms.js";
import { type Certificate, isoTime, isSelfIssued, quote } from "./certificate.js";
import { KEY_USAGE } from "./extensions.js";
import { Problem } from "./problem.js";

export interface Purpose {
  oid: string;
  name: string;
}

export const CODE_SIGNING: Purpose = { oid: "1.3.6.1.5.5.7.3.3", name: "code signing" };
export const TIME_STAMPING: Purpose = { oid: "1.3.6.1.5.5.7.3.8", name: "time stamping" };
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
    return new Problem("wrong-usage", `${quote(signer)} is not a certificate for ${purpose.name}`);
  const signing = KEY_USAGE.digitalSignature | KEY_USAGE.nonRepudiation;
  if (signer.keyUsage !== null && !(signer.keyUsage & signing))
    return new Problem("wrong-usage", `The key of ${quote(signer)} may not make signatures`);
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
    return new Problem("not-a-ca", `${name} issued a certificate, but is not a CA`);
  if (issuer.purposes?.every((oid) => oid !== purpose.oid && oid !== ANY_PURPOSE))
    return new Problem("wrong-usage", `${name} may not issue certificates for ${purpose.name}`);

  // A CA that renews its own key does not lengthen the path.
  const counted = below.filter((each, index) => index === 0 || !isSelfIssued(each));
  if (counted.length - 1 > issuer.pathLength) {
    const message = `${name} allows ${issuer.pathLength} CAs below it, and the chain has ${counted.length - 1}`;
    return new Problem("constraint-violated", message);
  }
  const { permittedNames, excludedNames } = issuer;
  const outsider = counted.find(({ subject }) => {
    const contains = ({ key }: { key: string }): boolean => subject.key.startsWith(key);
    return (
      excludedNames.some(contains) || (permittedNames.length > 0 && !permittedNames.some(contains))
    );
  });
  return outsider
    ? new Problem("constraint-violated", `${name} may not certify "${outsider.subject.text}"`)
    : null;
}

function certificateProblem(certificate: Certificate, isLast: boolean): Problem | null {
  const { key, unknownCritical } = certificate;
  const name = quote(certificate);
  if (unknownCritical) {
    const message = `${name} has the critical extension ${unknownCritical}, which is not supported`;
    return new Problem("constraint-violated", message);
  }
  if (key.kind === "rsa" && key.bits < MIN_RSA_BITS)
    return new Problem("weak-algorithm", `${name} has an RSA key of only ${key.bits} bits`);
  // Nothing rests on a root's own signature.
  if (!isLast && schemeOf(certificate.algorithm).hash === "md5")
    return new Problem("weak-algorithm", `${name} is signed with MD5, which can be forged`);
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
    if (time > notAfter) return new Problem("expired", `${name} expired at ${isoTime(notAfter)}`);
    if (time < notBefore)
      return new Problem("not-yet-valid", `${name} is not valid before ${isoTime(notBefore)}`);
  }
  return null;
}
