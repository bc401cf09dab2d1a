/** The user's choices, kept where the browser allows it. */
import { effect, type Signal, signal } from "@preact/signals";

import type { Language } from "../text/wordings.js";

export type Theme = "light" | "dark";

function setting<T extends string>(name: string, choices: readonly T[]): Signal<T | null> {
  const key = `pekit.${name}`;
  const chosen = signal<T | null>(null);
  try {
    chosen.value = choices.find((choice) => choice === localStorage.getItem(key)) ?? null;
    effect(() => {
      if (chosen.value) localStorage.setItem(key, chosen.value);
    });
  } catch {
    // Storage may be switched off; the choice then lasts as long as the page.
  }
  return chosen;
}

export const chosenLanguage: Signal<Language | null> = setting("language", ["en", "zh"]);
export const chosenTheme: Signal<Theme | null> = setting("theme", ["light", "dark"]);

const darkScheme = matchMedia("(prefers-color-scheme: dark)");
const prefersDark = signal(darkScheme.matches);
darkScheme.addEventListener("change", ({ matches }) => {
  prefersDark.value = matches;
});

const spoken = navigator.languages.find((tag) => /^(en|zh)\b/.test(tag));

export function language(): Language {
  return chosenLanguage.value ?? (spoken?.startsWith("zh") ? "zh" : "en");
}

export function theme(): Theme {
  return chosenTheme.value ?? (prefersDark.value ? "dark" : "light");
}
