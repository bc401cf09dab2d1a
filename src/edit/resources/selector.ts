/** How callers name resources and languages, checked and spelled as a file would. */
import { checkRecord, nearestName, quote, wrongType } from "../../bytes/arguments.js";
import { PekitError } from "../../bytes/errors.js";
import { RESOURCE_TYPE, type ResourceId } from "../../format/directories/resources.js";
import { checkWord } from "../../resources/pack.js";
import { capitals, type KeyPattern } from "./resource-set.js";

/** Which resources are meant. A part that is left out matches all. */
export interface ResourceSelector {
  /** A number, a name, or the name of a standard type, such as "RCDATA". */
  type?: ResourceId;
  name?: ResourceId;
  language?: number | "all";
}

/** Undefined leaves the choice to the edit. */
export type LanguageChoice = ResourceSelector["language"];

const PARTS = ["type", "name", "language"];
/** What other libraries call the parts. */
const SYNONYMS: ReadonlyMap<string, string> = new Map([
  ["id", "name"],
  ["locale", "language"],
  ["lcid", "language"],
  ["langid", "language"],
]);
const STANDARD_TYPES: ReadonlyMap<string, number> = new Map(Object.entries(RESOURCE_TYPE));

export function checkNumericId(id: unknown, what: string): number {
  if (typeof id === "number") return checkWord(id, what);
  throw wrongType(what, "a number", id);
}

export function checkLanguage(language: unknown): LanguageChoice {
  if (language === undefined || language === "all") return language;
  if (typeof language === "number") return checkWord(language, "a language id");
  throw wrongType("a language", 'an id such as 1033, or "all"', language);
}

function checkId(id: unknown, part: string): ResourceId | undefined {
  const what = `a resource's ${part}`;
  if (id === undefined) return id;
  if (typeof id === "number") return checkWord(id, what);
  if (typeof id !== "string" || id === "") throw wrongType(what, "a number or a name", id);
  if (/^#?\d+$/.test(id)) return checkWord(Number(id.replace("#", "")), what);
  checkWord(id.length, `the length of ${what}`);
  return capitals(id);
}

/**
 * A part under a wrong key would be left out, and so match everything. But an object that names a
 * resource in full may hold other things too, as an entry of `file.resources` does.
 */
function checkKeys(selector: Readonly<Record<string, unknown>>): void {
  const absent = PARTS.filter((part) => selector[part] === undefined);
  const isFull = selector.type !== undefined && selector.name !== undefined;
  for (const [key, value] of Object.entries(selector)) {
    if (PARTS.includes(key) || value === undefined) continue;
    const meant = SYNONYMS.get(key.toLowerCase()) ?? nearestName(key, absent);
    const isSlip = meant !== null && absent.includes(meant);
    if (isFull && !isSlip) continue;
    const hint = isSlip ? `did you mean "${meant}"?` : `it takes ${PARTS.join(", ")}`;
    throw new PekitError("invalid-argument", `a resource selector has no ${quote(key)}; ${hint}`);
  }
}

export function checkSelector(given: unknown): ResourceSelector {
  const selector = checkRecord(given, 'a resource selector, such as { type: "RCDATA" },');
  checkKeys(selector);
  const type = checkId(selector.type, "type");
  const standard =
    typeof type === "string"
      ? STANDARD_TYPES.get(type.replaceAll("-", "_").replace(/^RT_/, ""))
      : undefined;
  return {
    type: standard ?? type,
    name: checkId(selector.name, "name"),
    language: checkLanguage(selector.language),
  };
}

/** The one language that was named, if any. */
export function namedLanguage(choice: LanguageChoice): number | undefined {
  return choice === "all" ? undefined : choice;
}

export function patternOf(given: unknown): KeyPattern {
  const selector = checkSelector(given);
  return { ...selector, language: namedLanguage(selector.language) };
}
