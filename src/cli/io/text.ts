/** Blocks as aligned text. Everything that they hold is escaped here. */
import { createRequire } from "node:module";
import { render, verbatim } from "../../bytes/message.js";
import type { Block, Cell, CellKind, Column, Fields, Notes, Table } from "../../report/blocks.js";
import { escapeText, PLAIN_ASCII } from "../../report/escape.js";
import { formatCell } from "../../report/values.js";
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

function padding(count: number): string {
  return " ".repeat(Math.max(0, count));
}

interface ColumnText {
  label: string;
  cells: string[];
  /** By row, for the few cells whose width may not be their length. */
  oddWidths: Map<number, number> | null;
  width: number;
  alignsLeft: boolean;
}

function layOutColumn(column: Column, index: number, rows: readonly Cell[][]): ColumnText {
  const [label, kind] = [String(column.label), column.kind];
  const cells = new Array<string>(rows.length);
  let oddWidths: ColumnText["oddWidths"] = null;
  let widest = 0;
  for (let row = 0; row < rows.length; row++) {
    const cell = rows[row]?.[index] ?? null;
    const value = typeof cell === "object" && cell ? render(cell) : cell;
    const isPlain = typeof value !== "string" || PLAIN_ASCII.test(value);
    const text = isPlain ? formatCell(value, kind) : escapeText(value);
    const width = isPlain ? text.length : widthOf(text);
    cells[row] = text;
    if (!isPlain) oddWidths = (oddWidths ?? new Map()).set(row, width);
    if (width > widest) widest = width;
  }
  const width = widest === 0 ? 0 : Math.max(Math.min(widest, MAX_COLUMN_WIDTH), label.length);
  return { label, cells, oddWidths, width, alignsLeft: isText(kind) };
}

const LABELS = -1;

function lineOf(columns: readonly ColumnText[], row: number): string {
  let text = "";
  // Spaces are held back until text follows, so that no line ends in them.
  let spaces = INDENT.length;
  for (const { label, cells, oddWidths, width, alignsLeft } of columns) {
    const cell = row === LABELS ? label : (cells[row] ?? "");
    const slack = Math.max(0, width - (oddWidths?.get(row) ?? cell.length));
    if (cell === "") spaces += slack + GAP.length;
    else {
      text += padding(spaces + (alignsLeft ? 0 : slack)) + cell;
      spaces = GAP.length + (alignsLeft ? slack : 0);
    }
  }
  return text;
}

function printTable({ columns, rows }: Table): void {
  // A column that is empty throughout is left out.
  const shown = columns
    .map((column, index) => layOutColumn(column, index, rows))
    .filter(({ width }) => width > 0);
  stdout.write(`${stdout.style("dim", lineOf(shown, LABELS))}\n`);
  for (let row = 0; row < rows.length; row++) stdout.write(`${lineOf(shown, row)}\n`);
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
  const labels = layOutColumn(
    { label: verbatim(""), kind: "text" },
    0,
    rows.map(({ label }) => [label]),
  );
  const indent = INDENT.length + labels.width + GAP.length;
  rows.forEach(({ value, kind, note }, row) => {
    const label = labels.cells[row] ?? "";
    const slack = padding(labels.width - (labels.oddWidths?.get(row) ?? label.length));
    const head = `${INDENT}${stdout.style("cyan", label)}${slack}${GAP}`;
    const remark = String(note ?? "");
    const tail = remark && `${GAP}${stdout.style("dim", `(${escapeText(remark)})`)}`;
    if (typeof value === "string" || typeof value === "object")
      stdout.write(
        `${`${head}${wrap(escapeText(String(value ?? "")), indent)}${tail}`.trimEnd()}\n`,
      );
    else stdout.write(`${head}${formatCell(value, kind)}${tail}\n`);
  });
}

function printNotes({ notes }: Notes): void {
  for (const { tone, text } of notes) {
    const [style, line] = [TONES[tone], escapeText(String(text))];
    stdout.write(`${INDENT}${style ? stdout.style(style, line) : line}\n`);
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
    const count = block.type === "table" && block.isCounted ? ` (${block.rows.length})` : "";
    if (block.title) printHeading(`${block.title}${count}`);
    hasPrinted = true;
    if (block.type === "table") printTable(block);
    else if (block.type === "fields") printFields(block);
    else printNotes(block);
  }
}
