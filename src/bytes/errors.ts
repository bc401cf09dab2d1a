/** The one error that pekit throws. `code` is stable; `message` is for people. */
export class PekitError extends Error {
  override readonly name: string = "PekitError";
  readonly code: string;

  constructor(code: string, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** An error as plain data. */
export interface Failure {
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
  code: string;
  /** "error" where data was lost, "warning" where it is only odd. */
  severity: "error" | "warning";
  message: string;
  /** The file offset of the damage, or of the field that points to it. */
  offset: number;
  /** The part that was being read, such as "imports". */
  part: string;
}

/**
 * Unwinds a parser to the nearest `Reader.attempt`, which turns it into a diagnostic.
 * It is no Error, because a bad file can raise thousands and stack traces are slow.
 */
export class Damage {
  readonly code: string;
  readonly message: string;
  readonly offset: number;

  constructor(code: string, message: string, offset: number) {
    this.code = code;
    this.message = message;
    this.offset = offset;
  }
}
