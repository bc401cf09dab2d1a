/** Notices the languages in which a file keeps an old value that an edit has set in another. */
import { languageLabel } from "../../resources/languages.js";
import type { EditWarning } from "../result.js";
import type { LanguageChoice } from "./selector.js";

const LISTED_LANGUAGES = 5;

/** Something that a file can hold once for each language, and that an edit has just set. */
export interface Localized {
  /** Equal for two edits of the same thing. */
  id: string;
  /** What to call it in a warning. */
  label: string;
  /** True for what is not translated, so that languages should agree even if one was named. */
  isUniversal?: boolean;
  /** The languages that hold another value at the time of the call. */
  lagging(): number[];
}

function listLanguages(languages: readonly number[]): string {
  const listed = languages.slice(0, LISTED_LANGUAGES).map(languageLabel).join(", ");
  const more = languages.length - LISTED_LANGUAGES;
  return more > 0 ? `${listed} and ${more} more` : listed;
}

export class LeftBehind {
  private readonly watched: Map<string, Localized> = new Map();
  /** By id, the languages that were given a value of their own. */
  private readonly named: Map<string, Set<number>> = new Map();

  note(subject: Localized, language: LanguageChoice): void {
    const { id } = subject;
    if (typeof language === "number")
      this.named.set(id, (this.named.get(id) ?? new Set<number>()).add(language));
    if (typeof language !== "number" || (subject.isUniversal && !this.watched.has(id)))
      this.watched.set(id, subject);
  }

  /** Judged at the end, because a later change may set or remove the other languages. */
  warnings(): EditWarning[] {
    return [...this.watched.values()].flatMap(({ id, label, lagging }) => {
      const left = [...new Set(lagging())].filter((each) => !this.named.get(id)?.has(each));
      if (left.length === 0) return [];
      const message = `${label} is unchanged in ${listLanguages(left)}; --language all changes every language`;
      return [{ code: "languages-left", message }];
    });
  }
}
