/** Labelled tables: the form between plain data and a terminal or the viewer. Their text is untrusted. */
import type { Meaning } from "../bytes/fields.js";

/** How a value is shown. A "symbol" is text that may be mangled. */
export type CellKind = Meaning | "symbol";
export type Cell = string | number | bigint | null;

export interface Column {
  label: string;
  kind: CellKind;
}

export interface Table {
  type: "table";
  title: string;
  columns: readonly Column[];
  rows: Cell[][];
}

export interface FieldRow extends Column {
  value: Cell;
  /** What the value means: flags by name, a date. */
  note: string | null;
}

export interface Fields {
  type: "fields";
  title: string;
  rows: FieldRow[];
}

/** Sentences, such as diagnostics. */
export interface Notes {
  type: "notes";
  title: string;
  notes: { tone: "plain" | "good" | "warning" | "error"; text: string }[];
}

export type Block = Table | Fields | Notes;

/** A table from column labels and kinds, in the order given. With no rows there is no block. */
export function table(
  title: string,
  columns: Readonly<Record<string, CellKind>>,
  rows: Cell[][],
): Table[] {
  if (rows.length === 0) return [];
  return [
    {
      type: "table",
      title,
      columns: Object.entries(columns).map(([label, kind]) => ({ label, kind })),
      rows,
    },
  ];
}

export function row(
  label: string,
  kind: CellKind,
  value: Cell,
  note: string | null = null,
): FieldRow {
  return { label, kind, value, note };
}

/** Rows with no value are left out. */
export function fields(title: string, rows: readonly FieldRow[]): Fields[] {
  const present = rows.filter(({ value }) => value !== null);
  return present.length === 0 ? [] : [{ type: "fields", title, rows: present }];
}
