import type { Extent } from "../../bytes/source.js";
import type { Executable } from "../../executable/executable.js";
import type { Pair } from "./change.js";

const CHUNK_SIZE = 1 << 20;

/** The first position from `at` on at which two views differ, or their length. */
function skipEqual(old: DataView, current: DataView, from: number): number {
  const length = old.byteLength;
  let at = from;
  while (at + 4 <= length && old.getInt32(at, true) === current.getInt32(at, true)) at += 4;
  while (at < length && old.getUint8(at) === current.getUint8(at)) at++;
  return at;
}

function viewOf(file: Executable, offset: number, length: number): DataView {
  const bytes = file.read(offset, length);
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The runs of bytes that differ, counted from `starts`. Both files must hold `size` bytes there. */
export function* differingRuns(
  files: Pair<Executable>,
  starts: Pair<number>,
  size: number,
): Generator<Extent> {
  for (let base = 0; base < size; base += CHUNK_SIZE) {
    const length = Math.min(CHUNK_SIZE, size - base);
    const old = viewOf(files[0], starts[0] + base, length);
    const current = viewOf(files[1], starts[1] + base, length);
    for (let at = skipEqual(old, current, 0); at < length; at = skipEqual(old, current, at)) {
      const start = at;
      while (at < length && old.getUint8(at) !== current.getUint8(at)) at++;
      yield { offset: base + start, size: at - start };
    }
  }
}
