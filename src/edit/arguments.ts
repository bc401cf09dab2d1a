/** Checks on the arguments that the functions of pekit/edit share. */
import {
  checkBoolean,
  checkBytes,
  checkOptions,
  checkString,
  wrongType,
} from "../bytes/arguments.js";
import { toSource } from "../bytes/input.js";
import type { Input } from "../bytes/source.js";
import { type Executable, parse } from "../executable/executable.js";
import type { WriteOptions } from "./rewrite.js";

/** A copy, because a result is written later, when the caller may have reused its buffer. */
export function ownBytes(data: unknown, what: string): Uint8Array {
  return checkBytes(data, what).slice();
}

/** Without the byte order mark and line end that come along when a word is read from a file. */
export function trimmed(text: unknown, what: string): string {
  return checkString(text, what).trim();
}

/** Bytes are copied. A `ByteSource` is read when it is needed. */
export function parseOwn(input: Input): Executable {
  const isBytes = ArrayBuffer.isView(input) || input instanceof ArrayBuffer;
  return parse(isBytes ? ownBytes(input, "a file") : toSource(input));
}

export function checkWriteOptions(options: unknown, owner: string): WriteOptions {
  return checkOptions<WriteOptions>(options, owner, { force: checkBoolean });
}

/** `removeSignature(false)` must not remove it, nor may options be ignored where there are none. */
export function checkNoMore([extra]: readonly unknown[], owner: string): void {
  if (extra === false || (typeof extra === "object" && extra !== null))
    throw wrongType(`a further argument of ${owner}`, "left out", extra);
}
