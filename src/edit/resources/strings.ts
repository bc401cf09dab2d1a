import type { OnProblem } from "../../bytes/problem.js";
import { RESOURCE_TYPE } from "../../format/directories/resources.js";
import {
  decodeStrings,
  encodeStrings,
  type StringEntry,
  stringBlockOf,
} from "../../resources/strings.js";
import type { Localized } from "./left-behind.js";
import { type ResourceKey, type ResourceSet, US_ENGLISH } from "./resource-set.js";
import { type LanguageChoice, namedLanguage } from "./selector.js";

function keyOf(id: number, language: number): ResourceKey {
  return { type: RESOURCE_TYPE.STRING, name: stringBlockOf(id), language };
}

/** Those of one block, or of all, from the lowest. */
function languagesOf(resources: ResourceSet, block?: number): number[] {
  const entries = resources.find({ type: RESOURCE_TYPE.STRING, name: block });
  return [...new Set(entries.map(({ language }) => language))].sort((a, b) => a - b);
}

/** The lowest that any string table has, as in rcedit. */
function defaultLanguage(resources: ResourceSet): number {
  return languagesOf(resources)[0] ?? US_ENGLISH;
}

/** A language that lacks the block falls back on another, whose other strings a new block would hide. */
function everyLanguage(resources: ResourceSet, id: number): number[] {
  const choices = [languagesOf(resources, stringBlockOf(id)), languagesOf(resources)];
  return choices.find(({ length }) => length > 0) ?? [US_ENGLISH];
}

function readBlock(
  resources: ResourceSet,
  id: number,
  language: number,
  onProblem?: OnProblem,
): StringEntry[] {
  const [entry] = resources.find(keyOf(id, language));
  return entry ? decodeStrings(resources.read(entry), stringBlockOf(id), onProblem) : [];
}

function textIn(strings: readonly StringEntry[], id: number): string {
  return strings.find((entry) => entry.id === id)?.text ?? "";
}

export function getString(
  resources: ResourceSet,
  id: number,
  language: LanguageChoice,
): string | null {
  const chosen = namedLanguage(language) ?? defaultLanguage(resources);
  return textIn(readBlock(resources, id, chosen), id) || null;
}

export function setString(
  resources: ResourceSet,
  id: number,
  text: string,
  language: LanguageChoice,
): Localized {
  const languages =
    language === "all" ? everyLanguage(resources, id) : [language ?? defaultLanguage(resources)];
  for (const each of languages) {
    const strings = readBlock(resources, id, each);
    if (textIn(strings, id) !== text)
      resources.put(keyOf(id, each), encodeStrings([...strings, { id, text }]));
  }
  const lags = (each: number): boolean =>
    textIn(
      readBlock(resources, id, each, () => undefined),
      id,
    ) !== text;
  return {
    id: `string ${id}`,
    label: `string ${id}`,
    lagging: () => languagesOf(resources, stringBlockOf(id)).filter(lags),
  };
}
