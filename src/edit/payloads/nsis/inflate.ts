/** Deflate (RFC 1951), and NSIS 2's form of it. */
import { BitInput, corrupt, Huffman, type PackedInput, Window } from "./streams.js";

const REACH = 1 << 15;
const END_OF_BLOCK = 256;
const LONGEST_MATCH = { symbol: 285, length: 258 };
const LENGTH_CODE_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

class LowBitsFirst extends BitInput {
  read(count: number): number {
    for (; this.count < count; this.count += 8) this.held |= this.input.byte() << this.count;
    const value = this.held & ((1 << count) - 1);
    this.held >>>= count;
    this.count -= count;
    return value;
  }

  alignToByte(): void {
    this.read(this.count);
  }
}

type Codes = [literals: Huffman, distances: Huffman];

let fixed: Codes | undefined;

function fixedCodes(): Codes {
  const lengthOf = (symbol: number): number =>
    symbol < 144 ? 8 : symbol < 256 ? 9 : symbol < 280 ? 7 : 8;
  fixed ??= [
    new Huffman(Array.from({ length: 288 }, (_, symbol) => lengthOf(symbol))),
    new Huffman(new Array<number>(30).fill(5)),
  ];
  return fixed;
}

function readCodes(bits: LowBitsFirst): Codes {
  const literalCount = bits.read(5) + 257;
  const total = literalCount + bits.read(5) + 1;
  const codeLengths = new Array<number>(LENGTH_CODE_ORDER.length).fill(0);
  for (const symbol of LENGTH_CODE_ORDER.slice(0, bits.read(4) + 4))
    codeLengths[symbol] = bits.read(3);
  const code = new Huffman(codeLengths);
  const lengths: number[] = [];
  const repeat = (length: number, count: number): number =>
    lengths.push(...new Array<number>(count).fill(length));
  while (lengths.length < total) {
    const symbol = code.decode(bits);
    if (symbol < 16) lengths.push(symbol);
    else if (symbol === 16) repeat(lengths.at(-1) ?? 0, 3 + bits.read(2));
    else repeat(0, symbol === 17 ? 3 + bits.read(3) : 11 + bits.read(7));
  }
  return [
    new Huffman(lengths.slice(0, literalCount)),
    new Huffman(lengths.slice(literalCount, total)),
  ];
}

/** Lengths and distances come in groups of 2^`shift` codes, each with one more extra bit than the last. */
function readScaled(bits: LowBitsFirst, code: number, shift: number): number {
  const extra = (code >> shift) - 1;
  if (extra <= 0) return code;
  return (((1 << shift) | (code & ((1 << shift) - 1))) << extra) + bits.read(extra);
}

/** NSIS 2 leaves out the complement that should follow the length. */
function copyStored(bits: LowBitsFirst, window: Window): void {
  bits.alignToByte();
  let left = bits.read(16);
  const next = bits.read(16);
  if (next !== (left ^ 0xffff)) {
    if (left < 2) throw corrupt();
    window.put(next & 0xff);
    window.put(next >> 8);
    left -= 2;
  }
  for (; left > 0; left--) window.put(bits.read(8));
}

export function* inflate(input: PackedInput): Generator<Uint8Array> {
  const bits = new LowBitsFirst(input);
  const window = new Window(REACH);
  for (let isLast = false; !isLast; ) {
    isLast = bits.read(1) === 1;
    const type = bits.read(2);
    if (type === 3) throw corrupt();
    if (type === 0) {
      copyStored(bits, window);
      if (window.isDue) yield* window.flush();
      continue;
    }
    const [literals, distances] = type === 1 ? fixedCodes() : readCodes(bits);
    for (
      let symbol = literals.decode(bits);
      symbol !== END_OF_BLOCK;
      symbol = literals.decode(bits)
    ) {
      if (symbol < END_OF_BLOCK) window.put(symbol);
      else {
        const length =
          symbol === LONGEST_MATCH.symbol
            ? LONGEST_MATCH.length
            : 3 + readScaled(bits, symbol - END_OF_BLOCK - 1, 2);
        window.copy(1 + readScaled(bits, distances.decode(bits), 1), length);
      }
      if (window.isDue) yield* window.flush();
    }
  }
  yield* window.flush();
}
