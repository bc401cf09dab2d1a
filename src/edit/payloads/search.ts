import type { ImageFile } from "../../analysis/require-image.js";
import { chunks, type Extent } from "../../bytes/source.js";
import { findMagic, hasMagic } from "../../bytes/text.js";
import { sourceOf } from "../image-file.js";

/** A signer pads the file to a multiple of 8. */
export const MAX_SIGNER_PADDING = 7;

/** Horspool's search, whose speed does not depend on how common the mark's first byte is. */
function findSkipping(bytes: Uint8Array, mark: string, skips: Uint8Array): number {
  const last = mark.length - 1;
  const lastByte = mark.charCodeAt(last);
  for (let at = last; at < bytes.length; ) {
    const byte = bytes[at] as number;
    if (byte === lastByte && hasMagic(bytes, mark, at - last)) return at - last;
    at += skips[byte] as number;
  }
  return -1;
}

/** The file offset of the first `mark` that lies inside one of the ranges. It streams. */
export function search(file: ImageFile, ranges: readonly Extent[], mark: string): number | null {
  const skips = new Uint8Array(256).fill(mark.length);
  for (let at = 0; at < mark.length - 1; at++) skips[mark.charCodeAt(at)] = mark.length - 1 - at;
  for (const { offset, size } of ranges) {
    let start = offset;
    for (const chunk of chunks(sourceOf(file), offset, size)) {
      const at = findSkipping(chunk, mark, skips);
      if (at >= 0) return start + at;
      start += chunk.length;
      if (start >= offset + size) break;
      const seam = start - mark.length;
      const across = findMagic(
        file.read(seam, Math.min(2 * mark.length, offset + size - seam)),
        mark,
      );
      if (across >= 0) return seam + across;
    }
  }
  return null;
}

/** The last `size` bytes of a range, or all of it. */
export function tailOf(data: Extent, size: number): Extent {
  const length = Math.min(data.size, size);
  return { offset: data.offset + data.size - length, size: length };
}

/** The file offset of a mark that ends `after` bytes before the data does, but for padding. */
export function findTrailer(
  file: ImageFile,
  data: Extent,
  mark: string,
  after: number = 0,
): number | null {
  const { offset, size } = tailOf(data, mark.length + after + MAX_SIGNER_PADDING);
  return search(file, [{ offset, size: size - after }], mark);
}

export function contains({ offset, size }: Extent, at: number): boolean {
  return at >= offset && at < offset + size;
}
