import { type Message, msg, type Unworded } from "../bytes/message.js";
import { Problem } from "../bytes/problem.js";
import type { ReasonCode, Verdict } from "./results.js";

/** A result of this layer before it is put into words. */
export type Judged<T> = Unworded<T, "reason" | "description" | "warnings">;

/** A reason to refuse a signature. Readers throw it and checks return it. */
export function refusal(code: ReasonCode, message: Message): Problem {
  return new Problem(code, message);
}

export function malformed(what: Message): Problem {
  return refusal("malformed", msg`The ${what} is malformed`);
}

export function verdict(damage: Problem | null, distrust: Problem | null): Judged<Verdict> {
  const problem = damage ?? distrust;
  return {
    integrity: damage ? "broken" : "intact",
    trust: problem ? "untrusted" : "trusted",
    reasonCode: (problem?.code as ReasonCode | undefined) ?? null,
    reason: problem?.text ?? null,
  };
}
