import { PekitError } from "../bytes/errors.js";
import { type ByteSource, memorySource } from "../bytes/source.js";

/** A run of a new file's bytes: a range of a source, or zeros where that is null. */
export interface Piece {
  source: ByteSource | null;
  offset: number;
  size: number;
}

const PAGE_SIZE = 0x1000;

export function bytesPiece(bytes: Uint8Array): Piece {
  return { source: memorySource(bytes), offset: 0, size: bytes.length };
}

export function zerosPiece(size: number): Piece {
  return { source: null, offset: 0, size };
}

export function sizeOfPieces(pieces: readonly Piece[]): number {
  return pieces.reduce((sum, { size }) => sum + size, 0);
}

function copyFrom(source: ByteSource | null, target: Uint8Array, offset: number): void {
  if (!source) target.fill(0);
  else if (source.readInto) source.readInto(target, offset);
  else target.set(source.read(offset, target.length));
}

/** A file that is not written yet. Only the pages that were patched are held in memory. */
export class Output implements ByteSource {
  readonly size: number;
  private readonly pieces: readonly Piece[];
  private readonly starts: number[] = [];
  private readonly patchedPages: Map<number, Uint8Array> = new Map();

  constructor(pieces: readonly Piece[]) {
    this.pieces = pieces.filter(({ size }) => size > 0);
    let size = 0;
    for (const piece of this.pieces) {
      this.starts.push(size);
      size += piece.size;
    }
    this.size = size;
  }

  read(offset: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    this.readInto(bytes, offset);
    return bytes;
  }

  readInto(target: Uint8Array, offset: number): void {
    const end = offset + target.length;
    this.checkRange(offset, end);
    this.readPieces(target, offset);
    for (let index = Math.floor(offset / PAGE_SIZE); index * PAGE_SIZE < end; index++) {
      const page = this.patchedPages.get(index);
      if (!page) continue;
      const start = index * PAGE_SIZE;
      const from = Math.max(offset, start);
      target.set(page.subarray(from - start, end - start), from - offset);
    }
  }

  /** Lets `change` alter a range in place. */
  update(offset: number, length: number, change: (bytes: Uint8Array) => void): void {
    this.checkRange(offset, offset + length);
    const at = offset % PAGE_SIZE;
    if (at + length <= PAGE_SIZE) {
      change(this.page(offset).subarray(at, at + length));
      return;
    }
    const bytes = this.read(offset, length);
    change(bytes);
    this.write(offset, bytes);
  }

  write(offset: number, bytes: Uint8Array): void {
    this.checkRange(offset, offset + bytes.length);
    for (let done = 0; done < bytes.length; ) {
      const at = (offset + done) % PAGE_SIZE;
      const part = bytes.subarray(done, done + PAGE_SIZE - at);
      this.page(offset + done).set(part, at);
      done += part.length;
    }
  }

  private page(offset: number): Uint8Array {
    const index = Math.floor(offset / PAGE_SIZE);
    let page = this.patchedPages.get(index);
    if (!page) {
      page = new Uint8Array(Math.min(PAGE_SIZE, this.size - index * PAGE_SIZE));
      this.readPieces(page, index * PAGE_SIZE);
      this.patchedPages.set(index, page);
    }
    return page;
  }

  private readPieces(target: Uint8Array, offset: number): void {
    const { pieces, starts } = this;
    let index = 0;
    for (let high = starts.length; high - index > 1; ) {
      const middle = (index + high) >>> 1;
      if ((starts[middle] as number) <= offset) index = middle;
      else high = middle;
    }
    for (let done = 0; done < target.length; index++) {
      const piece = pieces[index] as Piece;
      const into = offset + done - (starts[index] as number);
      const part = target.subarray(done, done + piece.size - into);
      copyFrom(piece.source, part, piece.offset + into);
      done += part.length;
    }
  }

  private checkRange(offset: number, end: number): void {
    if (offset < 0 || end > this.size)
      throw new PekitError("damaged", "the file is damaged: it points past its own end");
  }
}
