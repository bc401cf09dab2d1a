import { hex } from "../bytes/text.js";
import { escapeText } from "./escape.js";
import { stdout } from "./output.js";

export const SCHEMA = 1;
const BATCH_SIZE = 1000;

function withHexStrings(_key: string, value: unknown): unknown {
  return typeof value === "bigint" ? hex(value) : value;
}

function stringify(value: unknown): string {
  return escapeText(JSON.stringify(value, withHexStrings));
}

// In pieces, because a large file's record can pass the longest string that the engine allows.
function writeValue(value: unknown, depth: number): void {
  if (Array.isArray(value) && value.length > BATCH_SIZE) {
    for (let at = 0; at < value.length; at += BATCH_SIZE) {
      stdout.write(
        (at === 0 ? "[" : ",") + stringify(value.slice(at, at + BATCH_SIZE)).slice(1, -1),
      );
    }
    stdout.write("]");
  } else if (depth > 0 && typeof value === "object" && value?.constructor === Object) {
    let separator = "";
    stdout.write("{");
    for (const [key, member] of Object.entries(value)) {
      if (member === undefined) continue;
      stdout.write(`${separator}${stringify(key)}:`);
      writeValue(member, depth - 1);
      separator = ",";
    }
    stdout.write("}");
  } else stdout.write(stringify(value));
}

/** One line, with the schema's version first. */
export function printJson(record: object): void {
  writeValue({ schema: SCHEMA, ...record }, 2);
  stdout.write("\n");
}

/** The same for a small record that has fields but no bigint, at several times the speed. */
export function printFlatJson(record: object): void {
  stdout.write(`{"schema":${SCHEMA},${escapeText(JSON.stringify(record)).slice(1)}\n`);
}
