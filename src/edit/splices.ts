import { PekitError } from "../bytes/errors.js";
import type { ByteSource } from "../bytes/source.js";
import { alignUp } from "../bytes/words.js";
import { Output, type Piece, sizeOfPieces, zerosPiece } from "./output.js";

/** Takes `removed` bytes out of the input at `offset`, and puts `pieces` there. */
export interface Splice {
  offset: number;
  removed: number;
  pieces: readonly Piece[];
  /** Zeros go before the pieces until they start on a multiple of this. */
  alignment?: number;
  /** Zeros go before the pieces until they start at this offset or later. */
  notBefore?: number;
}

/** Where everything lies once the splices are made. */
export class Placement {
  readonly output: Output;
  private readonly starts: Map<Splice, number> = new Map();
  /** For each splice: the input offset at which it ends, and how far the bytes from there on move. */
  private readonly shifts: { from: number; by: number }[] = [];

  constructor(source: ByteSource, splices: readonly Splice[]) {
    const pieces: Piece[] = [];
    let read = 0;
    let written = 0;
    // An insertion goes before a removal at the same offset.
    for (const splice of splices.toSorted((a, b) => a.offset - b.offset || a.removed - b.removed)) {
      if (splice.offset < read || splice.offset + splice.removed > source.size)
        throw new PekitError("damaged", "the file is damaged: its parts overlap");
      pieces.push({ source, offset: read, size: splice.offset - read });
      written += splice.offset - read;
      const start = alignUp(Math.max(written, splice.notBefore ?? 0), splice.alignment ?? 1);
      pieces.push(zerosPiece(start - written));
      for (const piece of splice.pieces) pieces.push(piece);
      read = splice.offset + splice.removed;
      written = start + sizeOfPieces(splice.pieces);
      this.starts.set(splice, start);
      this.shifts.push({ from: read, by: written - read });
    }
    pieces.push({ source, offset: read, size: source.size - read });
    this.output = new Output(pieces);
  }

  /** The output offset of a splice's pieces. */
  startOf(splice: Splice): number {
    return this.starts.get(splice) as number;
  }

  /** The output offset of a byte of the input. */
  moved(offset: number): number {
    return offset + (this.shifts.findLast(({ from }) => from <= offset)?.by ?? 0);
  }
}
