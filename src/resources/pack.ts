/** Pieces for encoders to join. */
import { PekitError } from "../bytes/errors.js";
import { alignUp, setU16 } from "../bytes/words.js";

/** With an alignment, each piece starts on a multiple of it. Nothing pads the last. */
export function join(pieces: readonly Uint8Array[], alignment: number = 1): Uint8Array {
  const size = pieces.reduce((end, piece) => alignUp(end, alignment) + piece.length, 0);
  const joined = new Uint8Array(size);
  let end = 0;
  for (const piece of pieces) {
    const start = alignUp(end, alignment);
    joined.set(piece, start);
    end = start + piece.length;
  }
  return joined;
}

export function packWords(words: readonly number[]): Uint8Array {
  const bytes = new Uint8Array(words.length * 2);
  for (const [index, word] of words.entries()) setU16(bytes, index * 2, word);
  return bytes;
}

export function packUtf16(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length * 2);
  for (let index = 0; index < text.length; index++)
    setU16(bytes, index * 2, text.charCodeAt(index));
  return bytes;
}

/** Returns `value`, or refuses one that a 16-bit field cannot hold. */
export function checkWord(value: number, what: string): number {
  if (Number.isInteger(value) && value >= 0 && value <= 0xffff) return value;
  throw new PekitError("invalid-argument", `${what} must be from 0 to 65535, and is ${value}`);
}
