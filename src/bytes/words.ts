// Little-endian words of a byte array. Bytes past its end read as zero, as bit operators take undefined.

export function getU16(bytes: Uint8Array, at: number): number {
  return (bytes[at] as number) | ((bytes[at + 1] as number) << 8);
}

export function getU32(bytes: Uint8Array, at: number): number {
  const low = (bytes[at] as number) | ((bytes[at + 1] as number) << 8);
  return (low | ((bytes[at + 2] as number) << 16) | ((bytes[at + 3] as number) << 24)) >>> 0;
}

export function getU64(bytes: Uint8Array, at: number): bigint {
  return (BigInt(getU32(bytes, at + 4)) << 32n) | BigInt(getU32(bytes, at));
}

export function setU16(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value;
  bytes[at + 1] = value >>> 8;
}

export function setU32(bytes: Uint8Array, at: number, value: number): void {
  setU16(bytes, at, value);
  setU16(bytes, at + 2, value >>> 16);
}

export function setU64(bytes: Uint8Array, at: number, value: bigint): void {
  setU32(bytes, at, Number(BigInt.asUintN(32, value)));
  setU32(bytes, at + 4, Number(BigInt.asUintN(32, value >> 32n)));
}

/** The `count` bits of a 32-bit word that start at bit `low`. */
export function bitsOf(word: number, low: number, count: number): number {
  return (word >>> low) & ((1 << count) - 1);
}

// By arithmetic, not masks: values may pass 2^31, and a file's alignments may be any number.
export function alignUp(value: number, alignment: number): number {
  return alignment > 1 ? Math.ceil(value / alignment) * alignment : value;
}

export function alignDown(value: number, alignment: number): number {
  return alignment > 1 ? value - (value % alignment) : value;
}

export function isPowerOfTwo(value: number): boolean {
  return value > 0 && (value & (value - 1)) === 0;
}
