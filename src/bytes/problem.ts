/**
 * How every reader says that its input is wrong. It throws a `Problem`, and the nearest `attempt`
 * or `tolerate` decides what that means: a diagnostic, a verdict, or an error for the caller.
 */
import { PekitError } from "./errors.js";
import type { Message } from "./message.js";

export class Problem extends PekitError {
  readonly text: Message;
  /** Where it lies, in the bytes that were being read. */
  readonly offset: number;

  constructor(code: string, text: Message, offset: number = 0) {
    // A bad file can raise a great many, and a stack trace costs ten times as much as the rest.
    const depth: unknown = Reflect.get(Error, "stackTraceLimit");
    Reflect.set(Error, "stackTraceLimit", 0);
    super(code, text);
    Reflect.set(Error, "stackTraceLimit", depth);
    this.text = text;
    this.offset = offset;
  }
}

/** Anything else that was thrown is no fault of the input, and is thrown on. */
export function asProblem(thrown: unknown): Problem {
  if (thrown instanceof Problem) return thrown;
  throw thrown;
}

/** The result of `work`, or the problem that stopped it. */
export function attempt<T>(work: () => T): T | Problem {
  try {
    return work();
  } catch (thrown) {
    return asProblem(thrown);
  }
}

/** Hears of a problem that a reader can get past. If it returns, the reader gives what it could read. */
export type OnProblem = (problem: Problem) => void;

/** The decoders' default, so that an editor never writes back half of a resource. */
export const refuse: OnProblem = (problem) => {
  throw problem;
};

/** Runs `work`, and gives null if it met a problem that `onProblem` accepts. */
export function tolerate<T>(onProblem: OnProblem, work: () => T): T | null {
  try {
    return work();
  } catch (thrown) {
    onProblem(asProblem(thrown));
    return null;
  }
}
