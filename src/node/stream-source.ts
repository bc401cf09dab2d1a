import { closeSync, openSync, readSync } from "node:fs";
import { fromSystemError, systemCode } from "./system-error.js";

const PIECE_SIZE = 1 << 16;

/** Waits with the thread blocked, as for a pipe that another program left non-blocking. */
export function pause(milliseconds: number = 1): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

function readSome(descriptor: number, target: Uint8Array): number {
  for (;;) {
    try {
      return readSync(descriptor, target);
    } catch (error) {
      const code = systemCode(error);
      // Windows reports the end of a pipe as an error.
      if (code === "EOF") return 0;
      if (code !== "EAGAIN") throw error;
      pause();
    }
  }
}

/** Reads a file or a pipe from start to end; "-" is standard input. */
export function* readPieces(path: string): Generator<Uint8Array> {
  let descriptor = 0;
  try {
    if (path !== "-") descriptor = openSync(path, "r");
    const scratch = Buffer.allocUnsafe(PIECE_SIZE);
    for (
      let count = readSome(descriptor, scratch);
      count > 0;
      count = readSome(descriptor, scratch)
    )
      yield Buffer.from(scratch.subarray(0, count));
  } catch (error) {
    throw fromSystemError(error);
  } finally {
    if (descriptor !== 0) closeSync(descriptor);
  }
}
