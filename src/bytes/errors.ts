import { type Message, type Text, verbatim } from "./message.js";

const messages: WeakMap<object, Message> = new WeakMap();

/** The one error that pekit throws. `code` is stable; `message` is for people. */
export class PekitError extends Error {
  override readonly name: string = "PekitError";
  readonly code: string;

  constructor(code: string, message: Text, options?: { cause?: unknown }) {
    super(String(message), options);
    this.code = code;
    if (typeof message === "object") messages.set(this, message);
  }
}

/** An error's message as it was before it was put into English. */
export function messageOf(error: Error): Message {
  return messages.get(error) ?? verbatim(error.message);
}

/** An error as plain data. */
export interface Failure {
  /** Stable, such as "not-found". */
  code: string;
  message: string;
}

/** A fault in pekit itself is called that, so that nobody blames the file. */
export function describeFailure(error: unknown): Failure {
  if (error instanceof PekitError) return { code: error.code, message: error.message };
  const detail =
    typeof error === "object" && error !== null && "message" in error ? error.message : error;
  return { code: "internal-error", message: `internal error, please report it: ${String(detail)}` };
}

/** Something wrong with a file that did not stop it from being read. */
export interface Diagnostic {
  /** Stable, such as "truncated". */
  code: string;
  /** "error" where data was lost, "warning" where it is only odd. */
  severity: "error" | "warning";
  message: string;
  /** The file offset of the damage, or of the field that points to it. */
  offset: number;
  /** The part that was being read, such as "imports". */
  part: string;
}
