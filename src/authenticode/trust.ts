/** Decides whether a signer is trusted, and at which time to judge that. */
import { type Certificate, isoTime } from "./certificate.js";
import { buildChain, type Chain, MISSING_ROOT_ADVICE, type TrustContext } from "./chain.js";
import { CODE_SIGNING } from "./path-rules.js";
import { Problem } from "./problem.js";
import type { ImageSignature } from "./signatures.js";
import { type CheckedTimestamp, weakDigest } from "./timestamp.js";

/** A certificate with this usage gives signatures that expire with it, stamped or not. */
const LIFETIME_SIGNING = "1.3.6.1.4.1.311.10.3.13";

export interface Trust {
  chain: Certificate[];
  distrust: Problem | null;
}

function isAboutTime({ code }: Problem): boolean {
  return code === "expired" || code === "not-yet-valid";
}

function extended({ code, message }: Problem, more: string): Problem {
  return new Problem(code, message + more);
}

/** With no stamp that counts, the chain has to be valid now. */
function judgeUnstamped(
  chainAt: (time: Date) => Chain,
  stamps: readonly CheckedTimestamp[],
  now: Date,
): Trust {
  const { certificates: chain, problem } = chainAt(now);
  if (!problem || !isAboutTime(problem)) return { chain, distrust: problem };
  const [{ token, damage, distrust } = { token: null, damage: null, distrust: null }] = stamps;
  const cause = damage ?? distrust;
  if (!cause) return { chain, distrust: extended(problem, ", and there is no time stamp") };

  // The stamp's time is used only to word the refusal: the root is what the user must add first.
  const then = token && cause.code === "unknown-root" ? chainAt(token.time) : null;
  if (then?.problem?.code === "unknown-root") {
    const other =
      then.problem.message === cause.message ? "" : `. For the time stamp: ${cause.message}`;
    return { chain: then.certificates, distrust: extended(then.problem, other) };
  }
  const advice = cause.code === "unknown-root" ? `. ${MISSING_ROOT_ADVICE}` : "";
  const more = `, and the time stamp does not count: ${cause.message}${advice}`;
  return { chain, distrust: extended(problem, more) };
}

function judgeChain(
  { signer, certificates }: ImageSignature,
  stamps: readonly CheckedTimestamp[],
  context: TrustContext,
): Trust {
  const chainAt = (time: Date): Chain =>
    buildChain(
      { signer: signer.certificate, pool: certificates, purpose: CODE_SIGNING, time },
      context,
    );
  const judgeAt = (time: Date, why: string): Trust => {
    const { certificates: chain, problem } = chainAt(time);
    return { chain, distrust: problem && isAboutTime(problem) ? extended(problem, why) : problem };
  };
  if (signer.certificate.purposes?.includes(LIFETIME_SIGNING))
    return judgeAt(
      context.now,
      ", and a time stamp does not extend a lifetime-signing certificate",
    );
  const time = stamps.find(({ damage, distrust }) => !damage && !distrust)?.token?.time;
  return time
    ? judgeAt(time, `, and the signature was stamped at ${isoTime(time)}`)
    : judgeUnstamped(chainAt, stamps, context.now);
}

export function judgeSigner(
  signature: ImageSignature,
  stamps: readonly CheckedTimestamp[],
  context: TrustContext,
): Trust {
  const { chain, distrust } = judgeChain(signature, stamps, context);
  // A stamp that is merely beyond pekit is ignored; one that is wrong shows tampering.
  const forged = stamps.find(({ damage }) => damage && damage.code !== "unsupported-algorithm");
  if (forged?.damage) {
    const message = `The time stamp does not verify: ${forged.damage.message}`;
    return { chain, distrust: new Problem("bad-timestamp", message) };
  }
  const advised =
    distrust?.code === "unknown-root" ? extended(distrust, `. ${MISSING_ROOT_ADVICE}`) : distrust;
  return { chain, distrust: weakDigest(signature.signer, signature.digestAlgorithm) ?? advised };
}
