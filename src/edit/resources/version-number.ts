/** The four numbers in a version as people write it. */
import { quote } from "../../bytes/arguments.js";
import { PekitError } from "../../bytes/errors.js";

const PARTS = 4;
/** Dots or, as in a resource script, commas; not a mix of the two. */
const NUMBERS = /^(?:v\.? ?)?(\d+(?: *([.,]) *\d+(?: *\2 *\d+){0,2})?)(.*)$/is;
/** What follows is more numbers, not a label: "1..2", "1.2,3", "1,2.3". */
const STRAY_SEPARATOR = /^(?:[.,]|\.[^\da-z]+|,+[.,]\s*)\d/i;
/** After one number alone: "1_2", "1-2-3", "1 2 3", "0x10". */
const OTHER_NOTATION = /^(?:[_;:/x]\d|[-\s]+\d+[-\s.]+\d)/i;

function invalid(reason: string): PekitError {
  return new PekitError("invalid-version", reason);
}

/** One to four numbers, padded with zeros. A "v" before them and a label such as "-beta" are left out. */
export function fixedVersionOf(text: string): string {
  // An input method for Chinese or Japanese types wide digits and dots.
  const [, numbers, , rest = ""] = NUMBERS.exec(text.normalize("NFKC")) ?? [];
  if (numbers === undefined)
    throw invalid(`${quote(text)} does not start with a version such as 1.2.3`);
  const parts = numbers.split(/[.,]/).map(Number);
  if (
    (parts.length < PARTS && STRAY_SEPARATOR.test(rest)) ||
    (parts.length === 1 && OTHER_NOTATION.test(rest))
  )
    throw invalid(
      `the version ${quote(text)} is unclear after ${numbers}; put one dot between its numbers, as in 1.2.3`,
    );
  const large = parts.find((part) => part > 0xffff);
  if (large !== undefined)
    throw invalid(`the version ${text} has the part ${large}, and Windows allows at most 65535`);
  return [...parts, 0, 0, 0].slice(0, PARTS).join(".");
}
