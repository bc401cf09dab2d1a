import { Damage, type Diagnostic } from "./errors.js";
import { LIMITS } from "./limits.js";
import { PageCache } from "./page-cache.js";
import { Region } from "./region.js";
import type { ByteSource } from "./source.js";
import type { Layout } from "./struct.js";

/** Bytes that a parser read: one or more records of a layout, or text or data if that is null. */
export interface Placement {
  part: string;
  /** What the bytes are, such as "import lookup table". */
  what: string;
  offset: number;
  size: number;
  layout: Layout | null;
}

/** Hears of every structure as it is read, so that a viewer needs no parsers of its own. */
export type Observer = (placement: Placement) => void;

/** One file being read: its bytes, what was found wrong so far, and the work still allowed. */
export class Reader {
  readonly cache: PageCache;
  readonly size: number;
  readonly diagnostics: Diagnostic[] = [];
  readonly observer: Observer | null;
  currentPart: string = "headers";
  private allowance: number = Number.POSITIVE_INFINITY;
  private counts: Map<string, number> | undefined;

  constructor(source: ByteSource, observer: Observer | null = null) {
    this.cache = new PageCache(source);
    this.size = source.size;
    this.observer = observer;
  }

  /** The bytes from a file offset on: `size` of them, or all. */
  at(offset: number, what: string, size: number = Number.POSITIVE_INFINITY): Region {
    return new Region(this, what, offset, size, size);
  }

  /** Up to `length` bytes, unchecked and unobserved, for sniffing. */
  peek(offset: number, length: number): Uint8Array {
    return this.cache.bytes(offset, Math.max(0, Math.min(length, this.size - offset)));
  }

  /** Reads one part under a fresh allowance. Damage that `read` lets through gives `fallback`. */
  part<T>(name: string, fallback: T, read: () => T): T {
    const { currentPart, allowance } = this;
    this.currentPart = name;
    this.allowance = Math.min(
      LIMITS.workFloor + LIMITS.workPerByte * this.size,
      LIMITS.workCeiling,
    );
    try {
      return this.attempt(read) ?? fallback;
    } finally {
      this.currentPart = currentPart;
      this.allowance = allowance;
    }
  }

  /** Runs `read`; damage becomes a diagnostic and gives null, so that the caller can go on. */
  attempt<T>(read: () => T): T | null {
    try {
      return read();
    } catch (thrown) {
      this.recover(thrown);
      return null;
    }
  }

  /** The catch half of `attempt`, for hot loops that cannot afford a closure. */
  recover(thrown: unknown): void {
    if (!(thrown instanceof Damage)) throw thrown;
    this.error(thrown.code, thrown.message, thrown.offset);
  }

  /** Whether the part has used up its allowance. Loops that recover from damage stop on it. */
  get exhausted(): boolean {
    return this.allowance < 0;
  }

  /** Counts decoded bytes against the part's allowance. */
  charge(bytes: number, offset: number): void {
    this.allowance -= bytes;
    if (this.allowance >= 0) return;
    throw new Damage(
      "limit-exceeded",
      `The work limit (${LIMITS.workPerByte} times the file's size, at most ${LIMITS.workCeiling >> 20} MiB) was reached; the rest of this part is left out`,
      offset,
    );
  }

  /** Reports that data was lost. */
  error(code: string, message: string, offset: number): void {
    this.report("error", code, message, offset);
  }

  /** Reports something odd that cost no data. */
  warn(code: string, message: string, offset: number): void {
    this.report("warning", code, message, offset);
  }

  private report(
    severity: Diagnostic["severity"],
    code: string,
    message: string,
    offset: number,
  ): void {
    const part = this.currentPart;
    const key = `${part} ${severity} ${code}`;
    this.counts ??= new Map();
    const seen = this.counts.get(key) ?? 0;
    this.counts.set(key, seen + 1);
    if (seen > 0 && this.exhausted && code === "limit-exceeded") return;
    if (seen < LIMITS.diagnosticsPerCode) {
      this.diagnostics.push({ code, severity, message, offset, part });
    } else if (seen === LIMITS.diagnosticsPerCode) {
      const more = `More of this kind follow; only the first ${seen} are listed`;
      this.diagnostics.push({ code, severity, message: more, offset, part });
    }
  }
}
