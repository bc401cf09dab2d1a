/** Results as the command line prints them with --json. */

import type { Diagnostic } from "../bytes/errors.js";
import { hex } from "../bytes/text.js";
import type { Executable } from "../executable/executable.js";
import type { Format } from "../format/headers/headers.js";
import { escapeText } from "./escape.js";

export const SCHEMA = 1;
const BATCH_SIZE = 1000;

/** What every record about one file that could be read starts and ends with. */
export interface FileFields {
  path: string;
  size: number;
  format: Format;
  /** What was found wrong in the parts that the command read. */
  diagnostics: readonly Diagnostic[];
}

export function fileRecord<Data extends object>(
  file: Executable,
  path: string | undefined,
  data: Data,
): Partial<FileFields> & Data {
  const { size, format, diagnostics } = file;
  return { path, size, format, ...data, diagnostics };
}

export function withHexStrings(_key: string, value: unknown): unknown {
  return typeof value === "bigint" ? hex(value) : value;
}

export function stringify(
  value: unknown,
  replacer: typeof withHexStrings = withHexStrings,
): string {
  return escapeText(JSON.stringify(value, replacer) ?? "null");
}

function hasLongList(value: unknown, depth: number): boolean {
  if (Array.isArray(value)) return value.length > BATCH_SIZE;
  const isRecord = depth > 0 && typeof value === "object" && value?.constructor === Object;
  return isRecord && Object.values(value).some((member) => hasLongList(member, depth - 1));
}

// In pieces, because a large file's record can pass the longest string that the engine allows.
function writeValue(value: unknown, depth: number, write: (text: string) => void): void {
  if (!hasLongList(value, depth)) write(stringify(value));
  else if (Array.isArray(value)) {
    for (let at = 0; at < value.length; at += BATCH_SIZE)
      write((at === 0 ? "[" : ",") + stringify(value.slice(at, at + BATCH_SIZE)).slice(1, -1));
    write("]");
  } else {
    const members = Object.entries(value as object).filter(([, member]) => member !== undefined);
    members.forEach(([key, member], index) => {
      write(`${index === 0 ? "{" : ","}${stringify(key)}:`);
      writeValue(member, depth - 1, write);
    });
    write("}");
  }
}

/** One record, with the schema's version first. */
export function writeRecord(record: object, write: (text: string) => void): void {
  writeValue({ schema: SCHEMA, ...record }, 2, write);
}
