import { msg, type Text, verbatim } from "../bytes/message.js";
import type { Layout } from "../bytes/struct.js";
import { type Cell, type FieldRow, row } from "./blocks.js";
import { formatCell, formatTime } from "./values.js";

const labels = new Map<string, string>();

/** The name that the specification uses: "SizeOfImage", "e_lfanew". */
export function fieldLabel(name: string): string {
  let label = labels.get(name);
  if (label === undefined) {
    label = /^e[A-Z]/.test(name)
      ? `e_${name.slice(1).toLowerCase()}`
      : name.charAt(0).toUpperCase() + name.slice(1);
    labels.set(name, label);
  }
  return label;
}

export function timeNote(seconds: number, stampsAreHashes: boolean): Text | null {
  const date = formatTime(seconds);
  return date && stampsAreHashes ? msg`hash of a reproducible build` : date;
}

/** A row for each field of `layout` that `record` has. */
export function structRows(
  layout: Layout,
  record: object,
  stampsAreHashes: boolean = false,
): FieldRow[] {
  const values = record as Record<string, Cell | number[] | undefined>;
  return layout.fields.map(({ name, type, label }) => {
    const value = values[name] ?? null;
    if (Array.isArray(value))
      return row(
        verbatim(fieldLabel(name)),
        "text",
        value.map((item) => formatCell(item, type.meaning)).join(" "),
      );
    if (typeof value !== "number")
      return row(
        verbatim(fieldLabel(name)),
        typeof value === "string" ? "text" : type.meaning,
        value,
      );
    const note = type.meaning === "time" ? timeNote(value, stampsAreHashes) : label?.of(value);
    const text = Array.isArray(note) ? note.join(" ") : (note as Text | null | undefined);
    return row(verbatim(fieldLabel(name)), type.meaning, value, text || null);
  });
}
