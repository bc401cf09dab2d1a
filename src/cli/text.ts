/** Blocks as aligned text. Everything that they hold is escaped here. */
import { createRequire } from "node:module";
import type { Block, CellKind, Fields, Notes, Table } from "../report/blocks.js";
import { formatCell } from "../report/values.js";
import { escapeText, PLAIN_ASCII } from "./escape.js";
import { type Style, stdout } from "./output.js";

/** A longer cell pushes its row out of line, so that it does not widen every other row. */
const MAX_COLUMN_WIDTH = 64;
const DEFAULT_WIDTH = 100;
const INDENT = "  ";
const GAP = "  ";
const TONES: Readonly<Record<string, Style>> = { good: "green", warning: "yellow", error: "red" };

let stringWidth: ((text: string) => number) | undefined;

function widthOf(text: string): number {
  if (PLAIN_ASCII.test(text)) return text.length;
  if (text.length > MAX_COLUMN_WIDTH * 2) return text.length;
  stringWidth ??= createRequire(import.meta.url)("string-width").default as (
    text: string,
  ) => number;
  return stringWidth(text);
}

function isText(kind: CellKind): boolean {
  return kind === "text" || kind === "symbol";
}

const PADDINGS: string[] = Array.from({ length: 2 * MAX_COLUMN_WIDTH }, (_, count) =>
  " ".repeat(count),
);

function padding(count: number): string {
  return count > 0 ? (PADDINGS[count] ?? " ".repeat(count)) : "";
}

interface ColumnText {
  label: string;
  cells: string[];
  widths: number[];
  width: number;
  alignsLeft: boolean;
}

function layOutColumn({ columns, rows }: Table, index: number): ColumnText | null {
  const { label = "", kind = "text" } = columns[index] ?? {};
  const column: ColumnText = { label, cells: [], widths: [], width: 0, alignsLeft: isText(kind) };
  for (const row of rows) {
    const value = row[index] ?? null;
    const isPlain = typeof value !== "string" || PLAIN_ASCII.test(value);
    const text = isPlain ? formatCell(value, kind) : escapeText(value);
    const width = isPlain ? text.length : widthOf(text);
    column.cells.push(text);
    column.widths.push(width);
    if (width > column.width) column.width = Math.min(width, MAX_COLUMN_WIDTH);
  }
  // A column that is empty throughout is left out.
  if (column.width === 0) return null;
  column.width = Math.max(column.width, label.length);
  return column;
}

function printTable(table: Table): void {
  const columns = table.columns.flatMap((_, index) => layOutColumn(table, index) ?? []);
  const line = (row: number): string => {
    let text = "";
    // Spaces are held back until text follows, so that no line ends in them.
    let spaces = INDENT.length;
    for (const { label, cells, widths, width, alignsLeft } of columns) {
      const cell = row < 0 ? label : (cells[row] ?? "");
      const slack = Math.max(0, width - (row < 0 ? label.length : (widths[row] ?? 0)));
      if (cell === "") spaces += slack + GAP.length;
      else {
        text += padding(spaces + (alignsLeft ? 0 : slack)) + cell;
        spaces = GAP.length + (alignsLeft ? slack : 0);
      }
    }
    return text;
  };
  stdout.write(`${stdout.style("dim", line(-1))}\n`);
  for (let row = 0; row < table.rows.length; row++) stdout.write(`${line(row)}\n`);
}

/** Breaks a long list after its commas. */
function wrap(text: string, indent: number): string {
  const room = Math.max(40, (stdout.tty?.columns || DEFAULT_WIDTH) - indent - 1);
  if (text.length <= room) return text;
  const lines: string[] = [];
  for (const item of text.split(/(?<=,) /)) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + 1 + item.length <= room)
      lines[lines.length - 1] = `${last} ${item}`;
    else lines.push(item);
  }
  return lines.join(`\n${padding(indent)}`);
}

function printFields({ rows }: Fields): void {
  const texts = rows.map(({ label, value, kind, note }) => ({
    label: escapeText(label),
    value: escapeText(formatCell(value, kind)),
    note,
  }));
  const width = texts.reduce(
    (widest, { label }) => Math.max(widest, Math.min(widthOf(label), MAX_COLUMN_WIDTH)),
    0,
  );
  for (const { label, value, note } of texts) {
    const head = `${INDENT}${stdout.style("cyan", label)}${padding(width - widthOf(label))}${GAP}`;
    const tail = note ? `${GAP}${stdout.style("dim", `(${escapeText(note)})`)}` : "";
    stdout.write(
      `${`${head}${wrap(value, INDENT.length + width + GAP.length)}${tail}`.trimEnd()}\n`,
    );
  }
}

function printNotes({ notes }: Notes): void {
  for (const { tone, text } of notes) {
    const style = TONES[tone];
    stdout.write(`${INDENT}${style ? stdout.style(style, escapeText(text)) : escapeText(text)}\n`);
  }
}

let hasPrinted = false;

/** A bold line, set apart from what came before. */
export function printHeading(text: string): void {
  stdout.write(`${hasPrinted ? "\n" : ""}${stdout.style("bold", escapeText(text))}\n`);
  hasPrinted = true;
}

export function printBlocks(blocks: readonly Block[]): void {
  for (const block of blocks) {
    if (block.title !== "") printHeading(block.title);
    hasPrinted = true;
    if (block.type === "table") printTable(block);
    else if (block.type === "fields") printFields(block);
    else printNotes(block);
  }
}
