/** Counts bytes that arrive in pieces. */
export class ByteHistogram {
  // Doubles, because a count may pass 2^32.
  private readonly counts: Float64Array = new Float64Array(256);
  private total: number = 0;

  update(bytes: Uint8Array): void {
    // Two tables, so that a run of equal bytes does not wait on one counter.
    const lanes = new Uint32Array(512);
    const pairsEnd = bytes.length - (bytes.length % 2);
    for (let at = 0; at < pairsEnd; at += 2) {
      (lanes[bytes[at] as number] as number)++;
      (lanes[256 + (bytes[at + 1] as number)] as number)++;
    }
    if (pairsEnd < bytes.length) (lanes[bytes[pairsEnd] as number] as number)++;
    for (let lane = 0; lane < lanes.length; lane++)
      (this.counts[lane & 255] as number) += lanes[lane] as number;
    this.total += bytes.length;
  }

  /** Shannon entropy in bits per byte: 0 for one repeated value, near 8 for compressed or encrypted data. */
  entropy(): number {
    let bits = 0;
    for (const count of this.counts) {
      if (count > 0) bits += (count / this.total) * Math.log2(this.total / count);
    }
    return bits;
  }
}

export function entropyOf(bytes: Uint8Array): number {
  const histogram = new ByteHistogram();
  histogram.update(bytes);
  return histogram.entropy();
}
