/** How each type of base relocation spreads an address over the bytes at its place. */

import type { Bits } from "../bytes/struct.js";
import { getU32, setU32 } from "../bytes/words.js";

/** `width` bits at bit `at` of the little-endian bytes hold the address's bits from `from` up. */
type BitField = readonly [at: number, width: number, from: number];

export interface Fixup {
  size: number;
  /** It holds only some of an address's bits, so it is exact only for a move by whole 64 KB. */
  isPartial: boolean;
  /** The address bits that it can reach; those above are taken from where the code runs. */
  reach: number;
  /** A function that adds `delta` to the address in the bytes. */
  adder(delta: bigint): (bytes: Uint8Array) => void;
}

function scattered(size: number, reach: number, isPartial: boolean, ...fields: BitField[]): Fixup {
  const wide = fields.map(([at, width, from]) => ({
    at: BigInt(at),
    mask: (1n << BigInt(width)) - 1n,
    from: BigInt(from),
  }));
  const adder: Fixup["adder"] = (delta) => (bytes) => {
    let code = bytes.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
    const address = wide.reduce(
      (sum, { at, mask, from }) => sum + (((code >> at) & mask) << from),
      delta,
    );
    for (const { at, mask, from } of wide)
      code = (code & ~(mask << at)) | (((address >> from) & mask) << at);
    for (let index = 0; index < size; index++, code >>= 8n) bytes[index] = Number(code & 0xffn);
  };
  return { size, isPartial, reach, adder };
}

/** Nearly every fixup is a whole pointer, so these avoid BigInt. */
function pointer(size: 4 | 8): Fixup {
  const adder: Fixup["adder"] = (delta) => {
    const low = Number(BigInt.asUintN(32, delta));
    const high = Number(BigInt.asUintN(32, delta >> 32n));
    return (bytes) => {
      const sum = getU32(bytes, 0) + low;
      setU32(bytes, 0, sum);
      if (size === 8) setU32(bytes, 4, getU32(bytes, 4) + high + (sum > 0xffffffff ? 1 : 0));
    };
  };
  return { size, isPartial: false, reach: size * 8, adder };
}

/** A MOVW and the MOVT after it. */
function movPair(...fields: BitField[]): Fixup {
  const top = fields.map(([at, width, from]): BitField => [at + 32, width, from + 16]);
  return scattered(8, 32, false, ...fields, ...top);
}

const HIGH = scattered(2, 32, true, [0, 16, 16]);
const LOONGARCH_LOW: BitField[] = [
  [5, 20, 12],
  [42, 12, 0],
];
export const IA64_BUNDLE_SIZE = 16;

const FIXUPS: Readonly<Record<string, Fixup>> = {
  HIGH,
  // The low half in the next slot only decides a carry, and a move by whole 64 KB causes none.
  HIGHADJ: HIGH,
  LOW: scattered(2, 32, true, [0, 16, 0]),
  HIGHLOW: pointer(4),
  DIR64: pointer(8),
  MIPS_JMPADDR: scattered(4, 28, true, [0, 26, 2]),
  MIPS_JMPADDR16: scattered(4, 28, true, [16, 16, 2], [5, 5, 18], [0, 5, 23]),
  ARM_MOV32: movPair([0, 12, 0], [16, 4, 12]),
  THUMB_MOV32: movPair([16, 8, 0], [28, 3, 8], [10, 1, 11], [0, 4, 12]),
  RISCV_HIGH20: scattered(4, 32, true, [12, 20, 12]),
  RISCV_LOW12I: scattered(4, 32, true, [20, 12, 0]),
  RISCV_LOW12S: scattered(4, 32, true, [7, 5, 0], [25, 7, 5]),
  LOONGARCH_MARK_LA: scattered(8, 32, false, ...LOONGARCH_LOW),
  // A MOVL takes the last two of a bundle's three slots.
  IA64_IMM64: scattered(
    IA64_BUNDLE_SIZE,
    64,
    false,
    [100, 7, 0],
    [114, 9, 7],
    [109, 5, 16],
    [108, 1, 21],
    [46, 41, 22],
    [123, 1, 63],
  ),
};
const LOONGARCH64 = scattered(16, 64, false, ...LOONGARCH_LOW, [69, 20, 32], [106, 12, 52]);

export function fixupOf(typeName: string | null, bits: Bits): Fixup | null {
  if (typeName === "LOONGARCH_MARK_LA" && bits === 64) return LOONGARCH64;
  return FIXUPS[typeName ?? ""] ?? null;
}
