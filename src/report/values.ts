import type { Cell, CellKind } from "./blocks.js";

const HEX_PAIRS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

// By table, because toString(16) is slow and tables are mostly addresses.
function formatAddress(value: number): string {
  return `0x${HEX_PAIRS[value >>> 24]}${HEX_PAIRS[(value >>> 16) & 255]}${HEX_PAIRS[(value >>> 8) & 255]}${HEX_PAIRS[value & 255]}`;
}

/** A value as text. It is not yet safe for a terminal. */
export function formatCell(value: Cell, kind: CellKind): string {
  if (value === null) return "";
  if (typeof value === "string" || kind === "number" || kind === "text") return String(value);
  if (kind !== "hex" && typeof value === "number" && value >>> 0 === value)
    return formatAddress(value);
  const digits = value.toString(16);
  if (value < 0) return `-0x${digits.slice(1)}`;
  return `0x${kind === "hex" ? digits : digits.padStart(8, "0")}`;
}

/** Null for the two values that linkers use for "no time". */
export function formatTime(seconds: number): string | null {
  if (seconds === 0 || seconds === 0xffffffff) return null;
  return `${new Date(seconds * 1000).toISOString().slice(0, 19).replace("T", " ")} UTC`;
}

// By hand, because the first use of Intl costs more than reading a file.
export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function plural(count: number, noun: string, nouns: string = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : nouns}`;
}

export function formatSize(bytes: number): string {
  if (bytes < 1024) return plural(bytes, "byte");
  const power = Math.min(Math.floor(Math.log2(bytes) / 10), 4);
  return `${(bytes / 1024 ** power).toFixed(1)} ${"KMGT"[power - 1]}iB`;
}
