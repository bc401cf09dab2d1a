import { chunks } from "../bytes/source.js";
import { OptionalHeader } from "./headers/layouts.js";
import type { Image } from "./image.js";

/** The image checksum of bytes that arrive in pieces of any size. */
export class ChecksumStream {
  private sum: number = 0;
  private length: number = 0;
  private readonly fieldOffset: number;

  /** The four bytes at `fieldOffset` count as zero. */
  constructor(fieldOffset: number) {
    this.fieldOffset = fieldOffset;
  }

  update(bytes: Uint8Array): void {
    const from = Math.min(Math.max(this.fieldOffset - this.length, 0), bytes.length);
    const to = Math.min(Math.max(this.fieldOffset + 4 - this.length, 0), bytes.length);
    this.add(bytes.subarray(0, from));
    this.length += to - from;
    this.add(bytes.subarray(to));
  }

  digest(): number {
    return (this.sum + this.length) % 2 ** 32;
  }

  private add(bytes: Uint8Array): void {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const { length } = bytes;
    let at = 0;
    let sum = this.sum;
    if (this.length % 2 === 1 && length > 0) sum += view.getUint8(at++) << 8;
    // 2^16 is 1 modulo 0xffff, so the halves of a word can be added in any grouping.
    while (at + 4 <= length) {
      const stop = Math.min(length - 3, at + 0x4000);
      let block = 0;
      for (; at < stop; at += 4) {
        const word = view.getInt32(at, true);
        block = (block + (word & 0xffff) + (word >>> 16)) | 0;
      }
      sum += block;
    }
    for (let shift = 0; at < length; shift ^= 8) sum += view.getUint8(at++) << shift;
    // End-around carry never turns a positive sum into zero.
    this.sum = sum === 0 ? 0 : ((sum - 1) % 0xffff) + 1;
    this.length += length;
  }
}

export function checksumOffset({ headers, bits }: Image): number {
  return headers.offsets.optionalHeader + OptionalHeader[bits].offsetOf("checkSum");
}

/** Reads the whole file. Null for formats that have no image checksum. */
export function computeChecksum(image: Image): number | null {
  if (!image.headers.optionalHeader) return null;
  const stream = new ChecksumStream(checksumOffset(image));
  for (const chunk of chunks(image.reader.cache.source)) stream.update(chunk);
  return stream.digest();
}
