/** Sequential reading of one resource's bytes, and how its decoder tells of damage. */
import { PekitError } from "../bytes/errors.js";
import type { Layout } from "../bytes/struct.js";
import { decodeUtf16, endOfUtf16 } from "../bytes/text.js";
import { alignUp, getU16, getU32 } from "../bytes/words.js";
import type { ResourceId } from "../format/directories/resources.js";

export class ResourceError extends PekitError {
  /** Counted from the start of the bytes that were being decoded. */
  readonly at: number;

  constructor(message: string, at: number = 0, code: string = "bad-resource") {
    super(code, message);
    this.at = at;
  }
}

/** Hears of damage that a decoder can read past. If it returns, the decoder gives what it could read. */
export type OnDamage = (error: ResourceError) => void;

/** The decoders' default, so that an editor never writes back half of a resource. */
export const refuse: OnDamage = (error) => {
  throw error;
};

/** Runs `read`, and gives null if it met damage that `onDamage` accepts. */
export function tolerate<T>(onDamage: OnDamage, read: () => T): T | null {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof ResourceError)) throw error;
    onDamage(error);
    return null;
  }
}

const ORDINAL_MARK = 0xffff;

export class Scanner {
  readonly bytes: Uint8Array;
  at: number;
  private readonly what: string;

  constructor(bytes: Uint8Array, what: string, at: number = 0) {
    this.bytes = bytes;
    this.what = what;
    this.at = at;
  }

  get remaining(): number {
    return Math.max(0, this.bytes.length - this.at);
  }

  u16(): number {
    return getU16(this.bytes, this.advance(2));
  }

  u32(): number {
    return getU32(this.bytes, this.advance(4));
  }

  take(length: number): Uint8Array {
    return this.bytes.subarray(this.advance(length), this.at);
  }

  read<T>(layout: Layout<T>): T {
    return layout.read(this.bytes, this.advance(layout.size));
  }

  /** UTF-16 text up to a NUL. */
  text(): string {
    const start = this.at;
    this.at = endOfUtf16(this.bytes, start);
    return decodeUtf16(this.bytes, start, this.advance(2));
  }

  /** Text, or 0xFFFF and a number. */
  id(): ResourceId {
    if (getU16(this.bytes, this.at) !== ORDINAL_MARK) return this.text();
    this.at += 2;
    return this.u16();
  }

  align(): void {
    this.at = alignUp(this.at, 4);
  }

  /** Damage at the current position. `complaint` continues "The dialog ...". */
  damage(complaint: string, code?: string): ResourceError {
    const at = Math.min(this.at, this.bytes.length);
    return new ResourceError(`The ${this.what} ${complaint}`, at, code);
  }

  private advance(length: number): number {
    if (length > this.remaining) throw this.damage("is cut short");
    this.at += length;
    return this.at - length;
  }
}
