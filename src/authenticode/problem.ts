import type { ReasonCode, Verdict } from "./results.js";

/** A reason to refuse. Readers throw it and checks return it; it never leaves this layer. */
export class Problem {
  readonly code: ReasonCode;
  readonly message: string;

  constructor(code: ReasonCode, message: string) {
    this.code = code;
    this.message = message;
  }
}

export function malformed(what: string): Problem {
  return new Problem("malformed", `The ${what} is malformed`);
}

/** The result of `work`, or the problem that stopped it. */
export function attempt<T>(work: () => T): T | Problem {
  try {
    return work();
  } catch (thrown) {
    if (thrown instanceof Problem) return thrown;
    throw thrown;
  }
}

export function verdict(damage: Problem | null, distrust: Problem | null): Verdict {
  const problem = damage ?? distrust;
  return {
    integrity: damage ? "broken" : "intact",
    trust: problem ? "untrusted" : "trusted",
    reasonCode: problem?.code ?? null,
    reason: problem?.message ?? null,
  };
}
