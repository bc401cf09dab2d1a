/** Values from a file, made safe to show. */
import type { Cell, CellKind } from "../report/blocks.js";
import { formatCell } from "../report/values.js";
import { addressLink, type Shown } from "./model.js";

const CONTROL_PICTURES = 0x2400;

/** Makes visible the characters that could hide text or reorder it, as in "photo\u202Egnp.exe". */
export function visible(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu, (character) => {
    const code = character.charCodeAt(0);
    return code < 0x20 ? String.fromCharCode(CONTROL_PICTURES + code) : `‹U+${digits(code, 4)}›`;
  });
}

/** The same, for text that keeps its lines and tabs. */
export function visibleLines(text: string): string {
  return text.replace(/\r\n?/g, "\n").replace(/[^\n\t]+/g, visible);
}

export function digits(value: number | bigint, count: number): string {
  return value.toString(16).toUpperCase().padStart(count, "0");
}

export function spacedHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => digits(byte, 2)).join(" ");
}

/** An address becomes a link, unless it is zero, which in a file means "none". */
export function show(value: Cell, kind: CellKind): Shown {
  if (typeof value === "object" && value !== null) return { text: value };
  const text = visible(formatCell(value, kind));
  const isAddress = kind === "rva" || kind === "va" || kind === "offset";
  if (!isAddress || !value || typeof value === "string") return { text };
  return { text, link: addressLink(kind, value) };
}

/** For addresses at which zero is a place like any other. */
export function showAddress(
  kind: "rva" | "va" | "offset",
  value: number | bigint,
  size?: number,
): Shown {
  return { text: formatCell(value, kind), link: addressLink(kind, value, size) };
}
