/** Finds a path from a signer to a trusted root. Certificates in the file are only ever candidates. */

import { checkLimit } from "../bytes/budget.js";
import { msg } from "../bytes/message.js";
import { attempt, Problem } from "../bytes/problem.js";
import { schemeOf } from "./algorithms.js";
import { type Certificate, isSelfIssued, quote } from "./certificate.js";
import { type Budgets, LIMITS } from "./limits.js";
import { type Path, type Purpose, ruleProblem, validityProblem } from "./path-rules.js";
import { isSignedBy } from "./public-key.js";
import { refusal } from "./refusals.js";
import type { TrustedRoots } from "./roots.js";

export interface Chain extends Path {
  /** Null only for a path that reaches a root and meets every rule. */
  problem: Problem | null;
}

/** What one file's chains are built with. */
export interface TrustContext {
  roots: TrustedRoots;
  budgets: Budgets;
  now: Date;
}

export interface ChainRequest {
  signer: Certificate;
  pool: readonly Certificate[];
  purpose: Purpose;
  time: Date;
}

function missingRoot(top: Certificate): Problem {
  const what = isSelfIssued(top)
    ? msg`The root "${top.subject.text}" (SHA-256 ${top.sha256})`
    : msg`The issuer "${top.issuer.text}"`;
  return refusal("unknown-root", msg`${what} is not among the trusted roots`);
}

function linkProblem(subject: Certificate, issuer: Certificate): Problem | null {
  const isSigned = attempt(() =>
    isSignedBy(issuer.key, schemeOf(subject.algorithm), subject.body, subject.signature),
  );
  if (isSigned instanceof Problem) return isSigned;
  const message = isSelfIssued(subject)
    ? msg`The root ${quote(subject)} has the name of another certificate, but not its key`
    : msg`${quote(subject)} names ${quote(issuer)} as its issuer, but is not signed by that key`;
  return isSigned ? null : refusal("bad-certificate", message);
}

/** Every path that cannot be made longer, depth first. `problem` says why one ends without a root. */
function* paths(
  certificates: Certificate[],
  top: Certificate,
  pool: readonly Certificate[],
  context: TrustContext,
): Generator<Chain> {
  const { roots, budgets } = context;
  checkLimit(LIMITS.chainLength, certificates.length);
  if (roots(top.subject).some(({ sha256 }) => sha256 === top.sha256)) {
    yield { certificates, isAnchored: true, problem: null };
    return;
  }
  const tried = new Set(certificates.map(({ sha256 }) => sha256));
  let rejection: Problem | null = null;
  let hasIssuer = false;
  for (const issuer of [...roots(top.issuer), ...pool]) {
    if (issuer.subject.key !== top.issuer.key || tried.has(issuer.sha256)) continue;
    tried.add(issuer.sha256);
    budgets.chainSteps.spend();
    const problem = linkProblem(top, issuer);
    rejection ??= problem;
    if (problem) continue;
    hasIssuer = true;
    yield* paths([...certificates, issuer], issuer, pool, context);
  }
  if (!hasIssuer) yield { certificates, isAnchored: false, problem: rejection ?? missingRoot(top) };
}

/** Which failure tells the user most: one that adding a root would fix, then one under a root. */
function rank({ problem, isAnchored }: Chain): number {
  if (problem?.code === "unknown-root") return 2;
  return isAnchored ? 1 : 0;
}

/** A path that is trusted, or else the one that comes closest. */
export function buildChain(request: ChainRequest, context: TrustContext): Chain {
  const { signer, pool, purpose, time } = request;
  const failures: Chain[] = [];
  const found = attempt(() => {
    for (const path of paths([signer], signer, pool, context)) {
      const problem = ruleProblem(path, purpose) ?? validityProblem(path, time) ?? path.problem;
      if (!problem) return path;
      failures.push({ ...path, problem });
    }
    return failures.reduce((best, each) => (rank(each) > rank(best) ? each : best));
  });
  return found instanceof Problem
    ? { certificates: [signer], isAnchored: false, problem: found }
    : found;
}
