/** Runs of printable ASCII, stored as bytes or as UTF-16. */
import type { ByteSource, Extent } from "../../bytes/source.js";
import type { Progress } from "../model.js";
import { pace, STEP } from "./pace.js";

export interface FoundString extends Extent {
  wide: boolean;
  /** At most `STRING_LIMITS.longest` characters of it. */
  text: string;
}

export const STRING_LIMITS = {
  shortest: 5,
  longest: 2048,
  count: 1_000_000,
  characters: 128 * 1024 * 1024,
} as const;

function isPrintable(byte: number): boolean {
  return (byte >= 0x20 && byte < 0x7f) || byte === 9;
}

/** Follows one run of each kind across the pieces of a file. */
class Scanner {
  readonly found: FoundString[] = [];
  private readonly source: ByteSource;
  private readonly decoders = [new TextDecoder("latin1"), new TextDecoder("utf-16le")] as const;
  private characters: number = 0;
  private narrow: number = 0;
  /** UTF-16 runs that end at the last byte and at the one before it. */
  private wide: [number, number] = [0, 0];
  private afterPrintable: boolean = false;

  constructor(source: ByteSource) {
    this.source = source;
  }

  get isFull(): boolean {
    return this.found.length >= STRING_LIMITS.count || this.characters >= STRING_LIMITS.characters;
  }

  scan(bytes: Uint8Array, start: number): void {
    let { narrow, afterPrintable } = this;
    let [otherWide, wide] = this.wide;
    for (let at = 0; at < bytes.length; at++) {
      const byte = bytes[at] as number;
      const printable = isPrintable(byte);
      // The last letter of a byte string and its NUL also look like a UTF-16 character.
      const endsNarrow = !printable && narrow >= STRING_LIMITS.shortest;
      if (endsNarrow) this.add(bytes, start, at - narrow, narrow, false);
      narrow = printable ? narrow + 1 : 0;
      if (afterPrintable && byte === 0 && !endsNarrow) wide++;
      else {
        if (wide >= STRING_LIMITS.shortest) this.add(bytes, start, at - 1 - wide * 2, wide, true);
        wide = 0;
      }
      const ended = wide;
      wide = otherWide;
      otherWide = ended;
      afterPrintable = printable;
    }
    this.narrow = narrow;
    this.wide = [otherWide, wide];
    this.afterPrintable = afterPrintable;
  }

  private add(bytes: Uint8Array, start: number, at: number, length: number, wide: boolean): void {
    if (this.isFull) return;
    const unit = wide ? 2 : 1;
    const kept = Math.min(length, STRING_LIMITS.longest) * unit;
    const stored = at >= 0 ? bytes.subarray(at, at + kept) : this.source.read(start + at, kept);
    const text = this.decoders[wide ? 1 : 0].decode(stored);
    this.characters += text.length;
    this.found.push({ offset: start + at, size: length * unit, wide, text });
  }
}

export async function findStrings(
  source: ByteSource,
  progress: Progress,
): Promise<{ strings: FoundString[]; complete: boolean }> {
  const scanner = new Scanner(source);
  for (let start = 0; start < source.size && !scanner.isFull; start += STEP) {
    await pace(progress, start / source.size);
    scanner.scan(source.read(start, Math.min(STEP, source.size - start)), start);
  }
  // Two bytes that are no text end the runs that reach the end of the file.
  scanner.scan(Uint8Array.of(1, 1), source.size);
  return { strings: scanner.found, complete: !scanner.isFull };
}
