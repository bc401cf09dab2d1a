// Controls can drive a terminal, and bidirectional marks can reorder what it shows.
// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the purpose
const UNSAFE = /[\u0000-\u001f\u007f-\u009f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;
export const PLAIN_ASCII: RegExp = /^[ -~]*$/;
const SHORT_FORMS: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** Makes text from a file safe to print. Applied to JSON, it keeps the JSON's meaning. */
export function escapeText(text: string): string {
  if (PLAIN_ASCII.test(text)) return text;
  return text.replace(
    UNSAFE,
    (character) =>
      SHORT_FORMS[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
