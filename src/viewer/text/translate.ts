/** English is the key. The compiler checks that each phrase of the interface has its Chinese. */
import { language } from "../state/settings.js";
import { explanationOf, headingOf } from "./explanations.js";
import { chineseFor } from "./library-words.js";
import { PHRASES } from "./phrases.js";

export type Phrase = keyof typeof PHRASES;

export function t(phrase: Phrase, values: Readonly<Record<string, string>> = {}): string {
  const text: string = language() === "zh" ? PHRASES[phrase] : phrase;
  return text.replace(/\{(\w+)\}/g, (_, name: string) => values[name] ?? "");
}

/** A label or a sentence from the library. One with no translation stays English. */
export function worded(text: string): string {
  return language() === "zh" ? chineseFor(text) : text;
}

export function sentenceCase(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** The title of a part or a structure, as the library names it. */
export function heading(topic: string): string {
  return headingOf(topic)[language() === "zh" ? 1 : 0];
}

/** The line of explanation for a field or a structure; "" if it has none. */
export function explain(topic: string): string {
  return explanationOf(topic)?.[language() === "zh" ? 1 : 0] ?? "";
}
