/** Where the page puts messages into words. */
import { type Argument, msg, render } from "../../bytes/message.js";
import { visible } from "../shown.js";
import { language } from "../state/settings.js";
import { WORDINGS } from "./wordings.js";

/** In the user's language. It may hold text from a file, and is not yet safe to show. */
export function inWords(text: Argument): string {
  return render(text ?? "", WORDINGS[language()]);
}

export function say(text: Argument): string {
  return visible(inWords(text));
}

/** A phrase of the page itself: t`Open files…`. */
export function t(pieces: TemplateStringsArray, ...values: Argument[]): string {
  return say(msg(pieces, ...values));
}

export function sentenceCase(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
