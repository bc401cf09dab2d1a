/** Where a file's bytes come from: memory, a file, a Blob. Offsets may pass 2^32. */
export interface ByteSource {
  readonly size: number;
  /** Returns `length` bytes, which the caller may keep. The range always lies inside the source. */
  read(offset: number, length: number): Uint8Array;
  /** Fills a buffer that the caller owns, so that a hash or a copy allocates only once. */
  readInto?(target: Uint8Array, offset: number): void;
  /** The best number of bytes to ask for at once. Raise it where each read is slow. */
  readonly pageSize?: number;
  /** Called when the file that was opened on this source is closed. */
  close?(): void;
}

/** Anything that pekit can read a file from. */
export type Input = Uint8Array | ArrayBuffer | ByteSource;

/** A run of bytes in a file. */
export interface Extent {
  offset: number;
  size: number;
}

const CHUNK_SIZE = 1 << 20;
/** Kept between uses, because touching fresh memory costs as much as hashing it. */
let spareChunk: Uint8Array | null = null;

export function memorySource(bytes: Uint8Array): ByteSource {
  // A plain view, because Node's Buffer overrides subarray with a slower one.
  const view = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  return { size: view.length, read: (offset, length) => view.subarray(offset, offset + length) };
}

/** Yields a range piece by piece. A piece is valid only until the next one is asked for. */
export function* chunks(
  source: ByteSource,
  offset: number = 0,
  size: number = source.size - offset,
): Generator<Uint8Array> {
  const end = Math.min(offset + size, source.size);
  if (end <= offset) return;
  const step = Math.min(Math.max(CHUNK_SIZE, source.pageSize ?? 0), end - offset);
  const reused = spareChunk && spareChunk.length >= step ? spareChunk : null;
  const scratch = source.readInto ? (reused ?? new Uint8Array(step)) : null;
  if (scratch) spareChunk = null;
  for (let at = offset; at < end; at += step) {
    const length = Math.min(step, end - at);
    if (scratch) source.readInto?.(scratch.subarray(0, length), at);
    yield scratch ? scratch.subarray(0, length) : source.read(at, length);
  }
  spareChunk = scratch ?? spareChunk;
}
