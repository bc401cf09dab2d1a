/** File names from text that a file chose. */
import type { Resource } from "../format/directories/resources.js";
import { languageLabel } from "./languages.js";

/** Two such pieces, a language and an extension stay under the usual limit of 255 bytes. */
const PIECE_BYTES = 96;

/**
 * Keeps letters, digits, "_", "-" and "." only. Callers put more after the first piece of a name,
 * and give that piece no dot, so that no name is "..", hidden, or a device such as "NUL.txt".
 */
export function safePiece(text: string): string {
  const safe = text.slice(0, PIECE_BYTES).replace(/[^\p{L}\p{N}\p{M}_.-]|\p{DI}/gu, "_");
  const { read } = new TextEncoder().encodeInto(safe, new Uint8Array(PIECE_BYTES));
  return safe.slice(0, read);
}

/** Such as "dialog-100-zh-CN". */
export function resourceStem({ type, typeName, name, language }: Resource): string {
  const kind = safePiece(typeName?.toLowerCase() ?? String(type)).replace(/\.|^-|^$/g, "_");
  return `${kind}-${safePiece(String(name))}-${languageLabel(language)}`;
}

/** Hands out names that stay apart on file systems that ignore case or Unicode form. */
export class UniqueNames {
  private readonly counts: Map<string, number> = new Map();

  /** A repeated "a.ico" becomes "a+2.ico". No safe piece holds a "+", so that is free. */
  claim(name: string): string {
    const key = name.normalize("NFKD").toLowerCase().toUpperCase().normalize("NFKD");
    const count = (this.counts.get(key) ?? 0) + 1;
    this.counts.set(key, count);
    return count === 1 ? name : name.replace(/\.\w+$/, `+${count}$&`);
  }
}
