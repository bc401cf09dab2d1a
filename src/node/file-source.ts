import { closeSync, constants, fstatSync, openSync, readSync } from "node:fs";
import { PekitError } from "../bytes/errors.js";
import type { ByteSource } from "../bytes/source.js";
import { nativePath } from "./native-path.js";
import { fromSystemError } from "./system-error.js";

/** Bytes serve for names that are not valid UTF-8. */
export type FilePath = string | URL | Uint8Array;

/** The most that one system call may be asked for. */
const MAX_READ = 1 << 30;

export type Allocator = (length: number) => Uint8Array;

// Not zeroed, because the read fills it or throws.
export const allocateFresh: Allocator = (length) =>
  new Uint8Array(Buffer.allocUnsafeSlow(length).buffer, 0, length);

interface Stats {
  size: number;
  ino: number;
  ctimeMs: number;
  mtimeMs: number;
}

/** Positioned reads of an open file. */
export class FileSource implements ByteSource {
  readonly size: number;
  pageSize: number | undefined = undefined;
  private readonly stats: Stats;
  private descriptor: number | null;
  private readonly allocate: Allocator;

  constructor(descriptor: number, stats: Stats, allocate: Allocator) {
    this.allocate = allocate;
    this.descriptor = descriptor;
    this.size = stats.size;
    this.stats = stats;
  }

  /** Differs between two openings of a path if the file changed in between. */
  get state(): string {
    return `${this.stats.ino} ${this.size} ${this.stats.ctimeMs}`;
  }

  /** Whether it was written to since it was opened, so that what was read may be of two versions. */
  get wasWritten(): boolean {
    if (this.descriptor === null) return false;
    const { size, mtimeMs } = fstatSync(this.descriptor);
    return size !== this.size || mtimeMs !== this.stats.mtimeMs;
  }

  read(offset: number, length: number): Uint8Array {
    const bytes = this.allocate(length);
    this.readInto(bytes, offset);
    return bytes;
  }

  readInto(target: Uint8Array, offset: number): void {
    if (this.descriptor === null) throw new PekitError("closed", "the file is closed");
    try {
      for (let done = 0; done < target.length; ) {
        const count = readSync(
          this.descriptor,
          target,
          done,
          Math.min(target.length - done, MAX_READ),
          offset + done,
        );
        if (count === 0)
          throw new PekitError("io-error", "the file shrank while it was being read");
        done += count;
      }
    } catch (error) {
      throw fromSystemError(error);
    }
  }

  close(): void {
    if (this.descriptor !== null) closeSync(this.descriptor);
    this.descriptor = null;
  }
}

export function fileSource(path: FilePath, allocate: Allocator = allocateFresh): FileSource {
  let descriptor: number | null = null;
  try {
    // Without O_NONBLOCK, opening a pipe waits for a writer.
    descriptor = openSync(nativePath(path), constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
    const stats = fstatSync(descriptor);
    if (stats.isFile()) return new FileSource(descriptor, stats, allocate);
    throw new PekitError(
      "not-a-file",
      `it is ${stats.isDirectory() ? "a folder" : "a pipe or a device"}, not a file`,
    );
  } catch (error) {
    if (descriptor !== null) closeSync(descriptor);
    throw fromSystemError(error);
  }
}
