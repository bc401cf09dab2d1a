import { type Signal, signal } from "@preact/signals";
import { type Context, createContext } from "preact";
import { useContext } from "preact/hooks";
import type { OpenFile } from "../state/files.js";

export interface PanelProps {
  file: OpenFile;
}

/** `key` tells this pane and panel from any other that shows the file. */
type PanelPlace = (PanelProps & { key: string }) | null;

export const PaneContext: Context<PanelPlace> = createContext<PanelPlace>(null);

/** State that is still there when the user comes back to this panel. */
export function useKept<T>(name: string, make: () => T): T {
  const pane = useContext(PaneContext);
  if (!pane) throw new Error("A panel was drawn outside a pane");
  return pane.file.keep(`${pane.key} ${name}`, make);
}

export function useKeptSignal<T>(name: string, initial: T): Signal<T> {
  return useKept(name, () => signal(initial));
}
