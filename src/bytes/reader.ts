import { Budget, type Limit, WORK_FLOOR, WORK_PER_BYTE } from "./budget.js";
import type { Diagnostic } from "./errors.js";
import { type Message, msg, type Unworded } from "./message.js";
import { PageCache } from "./page-cache.js";
import { asProblem } from "./problem.js";
import { type Observer, type Reading, Region } from "./region.js";
import type { ByteSource } from "./source.js";

/** A diagnostic before it is put into words. */
export type UnwordedDiagnostic = Unworded<Diagnostic, "message">;

/** Kept for each code in each part. */
export const DIAGNOSTICS_PER_CODE = 10;
const CEILING_MEBIBYTES = 512;
const PART_WORK: Limit = {
  floor: WORK_FLOOR,
  perByte: WORK_PER_BYTE,
  ceiling: CEILING_MEBIBYTES * 2 ** 20,
  message: msg`The work limit (${WORK_PER_BYTE} times the file's size, at most ${CEILING_MEBIBYTES} MiB) was reached; the rest of this part is left out`,
};

/** One file being read: its bytes, what was found wrong so far, and the work still allowed. */
export class Reader implements Reading {
  readonly cache: PageCache;
  readonly size: number;
  readonly unworded: UnwordedDiagnostic[] = [];
  /** The same in English. */
  readonly diagnostics: Diagnostic[] = [];
  readonly observer: Observer | null;
  currentPart: string = "headers";
  /** Null outside a part, where only headers of a known size are read. */
  private budget: Budget | null = null;
  private counts: Map<string, number> | undefined;

  constructor(source: ByteSource, observer: Observer | null = null) {
    this.cache = new PageCache(source);
    this.size = source.size;
    this.observer = observer;
  }

  /** The bytes from a file offset on: `size` of them, or all. */
  at(offset: number, what: Message, size: number = Number.POSITIVE_INFINITY): Region {
    return new Region(this, what, offset, size, size);
  }

  /** Up to `length` bytes, unchecked and unobserved, for sniffing. */
  peek(offset: number, length: number): Uint8Array {
    return this.cache.bytes(offset, Math.max(0, Math.min(length, this.size - offset)));
  }

  /** Reads one part under a fresh budget. A problem that `read` lets through gives `fallback`. */
  part<T>(name: string, fallback: T, read: () => T): T {
    const { currentPart, budget } = this;
    this.currentPart = name;
    this.budget = new Budget(PART_WORK, this.size);
    try {
      return this.attempt(read) ?? fallback;
    } finally {
      this.currentPart = currentPart;
      this.budget = budget;
    }
  }

  /** Runs `read`; a problem becomes a diagnostic and gives null, so that the caller can go on. */
  attempt<T>(read: () => T): T | null {
    try {
      return read();
    } catch (thrown) {
      return this.recover(thrown);
    }
  }

  /** What `attempt` does with a throw, for a loop over so many names that a closure for each shows. */
  recover(thrown: unknown): null {
    const { code, text, offset } = asProblem(thrown);
    this.error(code, text, offset);
    return null;
  }

  /** Whether the part has used up its budget. Loops that go on after a problem stop on it. */
  get exhausted(): boolean {
    return this.budget?.isSpent ?? false;
  }

  /** Counts decoded bytes against the part's budget. */
  charge(bytes: number, offset: number): void {
    this.budget?.spend(bytes, offset);
  }

  /** The first loss of data so far in one of these parts. */
  firstError(parts: readonly string[]): Message | null {
    const lost = ({ severity, part }: UnwordedDiagnostic): boolean =>
      severity === "error" && parts.includes(part);
    return this.unworded.find(lost)?.message ?? null;
  }

  /** Reports that data was lost. */
  error(code: string, message: Message, offset: number): void {
    this.report("error", code, message, offset);
  }

  /** Reports something odd that cost no data. */
  warn(code: string, message: Message, offset: number): void {
    this.report("warning", code, message, offset);
  }

  private report(
    severity: UnwordedDiagnostic["severity"],
    code: string,
    text: Message,
    offset: number,
  ): void {
    const part = this.currentPart;
    const key = `${part} ${severity} ${code}`;
    this.counts ??= new Map();
    const seen = this.counts.get(key) ?? 0;
    this.counts.set(key, seen + 1);
    if (seen > DIAGNOSTICS_PER_CODE || (seen > 0 && this.exhausted && code === "limit-exceeded"))
      return;
    const message =
      seen < DIAGNOSTICS_PER_CODE
        ? text
        : msg`More of this kind follow; only the first ${seen} are listed`;
    this.unworded.push({ code, severity, message, offset, part });
    this.diagnostics.push({ code, severity, message: String(message), offset, part });
  }
}
