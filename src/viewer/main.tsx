import { effect } from "@preact/signals";
import { render } from "preact";
import { takeDropped, takeServed } from "./state/intake.js";
import { activePane } from "./state/navigation.js";
import { language, theme } from "./state/settings.js";
import { worker } from "./state/workers.js";
import { App } from "./ui/app.js";
import { listenForKeys } from "./ui/shortcuts.js";

// Started now, so that the first file does not wait for it.
void worker("tables");

const root = document.documentElement;

effect(() => {
  root.lang = language() === "zh" ? "zh-Hans" : "en";
  root.dataset.theme = theme();
  const name = activePane()?.file.name;
  document.title = name ? `${name} – pekit` : "pekit";
});

listenForKeys();
addEventListener("dragover", (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  root.classList.add("dropping");
});
addEventListener("dragleave", ({ relatedTarget }) => {
  if (relatedTarget === null) root.classList.remove("dropping");
});
addEventListener("drop", (event) => {
  event.preventDefault();
  root.classList.remove("dropping");
  if (event.dataTransfer) takeDropped(event.dataTransfer);
});

if ("served" in root.dataset) takeServed();
render(<App />, document.getElementById("app") as HTMLElement);
