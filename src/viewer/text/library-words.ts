/** Chinese for what the library says in English. */
import { linesOf } from "./glossary.js";
import { LIBRARY_GLOSSARY } from "./library-glossary.js";
import { PHRASES } from "./phrases.js";

/** Longer text is the file's rather than the library's, and would be slow to match. */
const MAX_LENGTH = 600;
const SLOT = /\{\*?\}/g;

const ANY = "(.*?)";
/** What starts "{} bytes" is a number or a name, and not a whole sentence that happens to end so. */
const NAME = "(\\S+(?: [^a-z ]\\S*)*)";

interface Glossary {
  words: Map<string, string>;
  patterns: { pattern: RegExp; slots: string[]; chinese: string }[];
}

let glossary: Glossary | undefined;

function readGlossary(): Glossary {
  const read: Glossary = { words: new Map(Object.entries(PHRASES)), patterns: [] };
  for (const [english = "", chinese = ""] of linesOf(LIBRARY_GLOSSARY)) {
    const slots = english.match(SLOT);
    if (!slots) {
      read.words.set(english, chinese);
      continue;
    }
    const source = english
      .split(SLOT)
      .map((piece) => piece.replace(/[^\w ]/g, "\\$&"))
      .join(ANY);
    const pattern = new RegExp(
      `^${english.startsWith("{}") ? source.replace(ANY, NAME) : source}$`,
    );
    read.patterns.push({ pattern, slots, chinese });
  }
  return read;
}

/** Null unless all of it can be translated: half a sentence in each language helps no one. */
function translate(text: string): string | null {
  glossary ??= readGlossary();
  const { words, patterns } = glossary;
  const known = text === "" ? "" : words.get(text);
  if (known !== undefined) return known;
  for (const { pattern, slots, chinese } of patterns) {
    const pieces = pattern.exec(text)?.slice(1);
    if (!pieces) continue;
    const filled = pieces.map((piece, index) =>
      slots[index] === "{*}" ? translate(piece) : piece,
    );
    if (filled.includes(null)) continue;
    return chinese.replace(SLOT, (_, at: number) => {
      const piece = filled.shift() ?? "";
      // Latin letters are set apart from the Chinese before them.
      return /\p{Script=Han}/u.test(chinese[at - 1] ?? "") && /^\w/.test(piece)
        ? ` ${piece}`
        : piece;
    });
  }
  return null;
}

export function chineseFor(text: string): string {
  return (text.length > MAX_LENGTH ? null : translate(text)) ?? text;
}
