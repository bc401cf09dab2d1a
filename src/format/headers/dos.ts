import { msg } from "../../bytes/message.js";
import type { Extent } from "../../bytes/source.js";
import { decodeName } from "../../bytes/text.js";
import type { Image } from "../image.js";
import { DosHeader } from "./layouts.js";

/** The DOS program in front of a newer header. */
export interface DosStub extends Extent {
  /** What it prints, such as "This program cannot be run in DOS mode." */
  message: string | null;
}

const MESSAGE_SEARCH_SIZE = 1024;

export function readDosHeader({ reader, headers }: Image): DosHeader | null {
  if (!headers.hasDosHeader) return null;
  reader.at(0, msg`DOS header`).mark(0, DosHeader.size, DosHeader);
  // A DOS program may be shorter than the header that Windows defines.
  return DosHeader.read(reader.peek(0, DosHeader.size), 0);
}

/** `end` is where the Rich header or the newer header starts. */
export function readDosStub({ reader }: Image, end: number): DosStub | null {
  const size = end - DosHeader.size;
  if (size <= 0) return null;
  reader.at(DosHeader.size, msg`DOS stub`).mark(0, size);
  const bytes = reader.peek(DosHeader.size, Math.min(size, MESSAGE_SEARCH_SIZE));
  const ascii = decodeName(bytes.map((byte) => (byte < 0x80 ? byte : 0)));
  const message = /[A-Z][a-z]+ [ -#%-~]{8,}/.exec(ascii)?.[0].trim() ?? null;
  return { offset: DosHeader.size, size, message };
}

/** The size of the DOS program that a header describes, in 512-byte pages and a remainder. */
export function dosImageSize({ eCp, eCblp }: DosHeader): number {
  return Math.max(0, eCp * 512 - (eCblp > 0 && eCblp < 512 ? 512 - eCblp : 0));
}
