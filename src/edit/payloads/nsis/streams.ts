/** The two ends of a decompressor. NSIS alters the formats that it uses, so stock decoders do not serve. */

import { type Message, msg } from "../../../bytes/message.js";
import { Problem } from "../../../bytes/problem.js";
import type { ByteSource } from "../../../bytes/source.js";
import { join } from "../../../resources/pack.js";

const READ_SIZE = 1 << 16;
const NOTHING = new Uint8Array(0);

export function corrupt(reason: Message = msg`its compressed data is not valid`): Problem {
  return new Problem("damaged", reason);
}

/** A range of a source, read a byte at a time. */
export class PackedInput {
  private readonly source: ByteSource;
  private readonly end: number;
  private next: number;
  private buffer: Uint8Array = NOTHING;
  private at: number = 0;

  constructor(source: ByteSource, start: number, end: number) {
    this.source = source;
    this.next = start;
    this.end = end;
  }

  get remaining(): number {
    return this.end - this.next + this.buffer.length - this.at;
  }

  byte(): number {
    if (this.at === this.buffer.length) {
      if (this.next >= this.end) throw corrupt(msg`it is cut off`);
      this.buffer = this.source.read(this.next, Math.min(READ_SIZE, this.end - this.next));
      this.next += this.buffer.length;
      this.at = 0;
    }
    return this.buffer[this.at++] as number;
  }

  u32(): number {
    return (this.byte() | (this.byte() << 8) | (this.byte() << 16) | (this.byte() << 24)) >>> 0;
  }

  skip(count: number): void {
    if (count > this.remaining) throw corrupt(msg`it is cut off`);
    const buffered = Math.min(count, this.buffer.length - this.at);
    this.at += buffered;
    this.next += count - buffered;
  }
}

/** Bits of the input, in the order that a format takes them from each byte. */
export abstract class BitInput {
  protected readonly input: PackedInput;
  protected held: number = 0;
  protected count: number = 0;

  constructor(input: PackedInput) {
    this.input = input;
  }

  abstract read(count: number): number;
}

/** Reads across a decoder's pieces, each of which is valid only until the next is asked for. */
export class Unpacked {
  private readonly pieces: Iterator<Uint8Array>;
  private current: Uint8Array = NOTHING;

  constructor(pieces: Iterable<Uint8Array>) {
    this.pieces = pieces[Symbol.iterator]();
  }

  /** Fewer bytes where the stream ends. */
  take(count: number): Uint8Array {
    const parts: Uint8Array[] = [];
    this.skip(count, (part) => parts.push(part.slice()));
    return join(parts);
  }

  /** Returns how many bytes there were. */
  skip(count: number, visit?: (part: Uint8Array) => void): number {
    let done = 0;
    while (done < count) {
      if (this.current.length === 0) {
        const next = this.pieces.next();
        if (next.done) break;
        this.current = next.value;
      }
      const part = this.current.subarray(0, count - done);
      visit?.(part);
      this.current = this.current.subarray(part.length);
      done += part.length;
    }
    return done;
  }
}

/** The recent output of an LZ77 decoder, which its matches copy from. */
export class Window {
  private readonly bytes: Uint8Array;
  private at: number = 0;
  private flushed: number = 0;
  /** How many bytes there have been in all. */
  total: number = 0;

  /** It has room for `reach` bytes of history and for what comes between two flushes. */
  constructor(reach: number) {
    this.bytes = new Uint8Array(reach + 2 * READ_SIZE);
  }

  get isDue(): boolean {
    return this.total - this.flushed >= READ_SIZE;
  }

  put(byte: number): void {
    this.bytes[this.at++] = byte;
    if (this.at === this.bytes.length) this.at = 0;
    this.total++;
  }

  back(distance: number): number {
    const at = this.at - distance;
    return this.bytes[at < 0 ? at + this.bytes.length : at] as number;
  }

  copy(distance: number, length: number): void {
    if (distance > this.total || distance > this.bytes.length) throw corrupt();
    for (let index = 0; index < length; index++) this.put(this.back(distance));
  }

  *flush(): Generator<Uint8Array> {
    const start = this.at - (this.total - this.flushed);
    this.flushed = this.total;
    if (start < 0) yield this.bytes.subarray(start);
    yield this.bytes.subarray(Math.max(start, 0), this.at);
  }
}

/** A canonical Huffman code, as deflate and bzip2 both use. */
export class Huffman {
  private readonly counts: number[];
  private readonly symbols: number[];

  /** A length of zero marks a symbol that is not used. */
  constructor(lengths: readonly number[]) {
    this.counts = new Array<number>(Math.max(...lengths) + 1).fill(0);
    for (const length of lengths) this.counts[length] = (this.counts[length] as number) + 1;
    this.symbols = lengths
      .map((_, symbol) => symbol)
      .filter((symbol) => lengths[symbol] !== 0)
      .sort((a, b) => (lengths[a] as number) - (lengths[b] as number));
  }

  decode(bits: BitInput): number {
    // `rank` is the code's position among those of the current length that are still open.
    for (let length = 1, rank = 0, first = 0; length < this.counts.length; length++) {
      const count = this.counts[length] as number;
      rank = rank * 2 + bits.read(1);
      if (rank < count) return this.symbols[first + rank] as number;
      rank -= count;
      first += count;
    }
    throw corrupt();
  }
}
