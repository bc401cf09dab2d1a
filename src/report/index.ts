/**
 * Results as JSON text, as the command line prints them. It runs wherever there is a Uint8Array.
 *
 *     toJson(pe, { only: ["imports"] });  // what `pekit dump --json --only imports` prints
 *     toJson(summarize(pe));              // any result; JSON.stringify fails on its bigints
 */

import { checkList, checkOptions, checkString, wrongType } from "../bytes/arguments.js";
import { PekitError } from "../bytes/errors.js";
import { hexBytes } from "../bytes/text.js";
import { Executable } from "../executable/executable.js";
import { fileRecord, stringify, withHexStrings, writeRecord } from "./json.js";
import { type Part, reportOn } from "./part.js";
import { findPart, PARTS } from "./parts/index.js";

export interface JsonOptions {
  /** For a file: the parts to include, named as for `pekit dump --only`. All by default. */
  only?: readonly string[];
  /** For a file: the record's `path`, which is otherwise left out. */
  path?: string;
}

function checkPart(value: unknown, what: string): Part {
  const part = typeof value === "string" ? findPart(value) : null;
  if (part) return part;
  throw wrongType(what, `one of ${PARTS.map(({ name }) => name).join(", ")}`, value);
}

/** Refuses what JSON.stringify would turn into something that looks whole and is not. */
function withBytes(this: Record<string, unknown>, key: string, value: unknown): unknown {
  // A Buffer has already been through its own toJSON.
  const given = this[key];
  if (given instanceof Uint8Array) return hexBytes(given);
  if (given instanceof Executable)
    throw new PekitError(
      "invalid-argument",
      "toJson takes one file at a time, not inside a list or an object",
    );
  if ([Map, Set, Promise].some((kind) => given instanceof kind))
    throw wrongType("the value for toJson", "plain data", given);
  return withHexStrings(key, value);
}

/** One line of JSON, with bigints as "0x..." strings and bytes in hex. A file gives the record of `pekit dump --json`. */
export function toJson(value: unknown, options: JsonOptions = {}): string {
  const { only = PARTS, path } = checkOptions<{ only: readonly Part[]; path: string }>(
    options,
    "toJson",
    {
      only: checkList(checkPart),
      path: checkString,
    },
  );
  if (!(value instanceof Executable)) return stringify(value, withBytes);
  const pieces: string[] = [];
  const { data } = reportOn(value, only, {});
  writeRecord(fileRecord(value, path, data), (piece) => pieces.push(piece));
  return pieces.join("");
}
