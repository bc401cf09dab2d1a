/** bzip2 as NSIS writes it: no stream header and no CRCs, and one byte for each block's magic. */
import { BitInput, corrupt, Huffman, type PackedInput, Window } from "./streams.js";

const BLOCK = 0x31;
const END = 0x17;
const MAX_BLOCK_SIZE = 900_000;
const GROUP_SIZE = 50;
const MAX_CODE_LENGTH = 20;
/** After this many equal bytes comes a count of further ones. */
const RUN_START = 4;

class HighBitsFirst extends BitInput {
  read(count: number): number {
    for (; this.count < count; this.count += 8) this.held = (this.held << 8) | this.input.byte();
    this.count -= count;
    return (this.held >>> this.count) & ((1 << count) - 1);
  }
}

function moveToFront(list: number[], index: number): number {
  const value = list[index];
  if (value === undefined) throw corrupt();
  for (let at = index; at > 0; at--) list[at] = list[at - 1] as number;
  list[0] = value;
  return value;
}

function readUsedBytes(bits: HighBitsFirst): number[] {
  const setIn = (mask: number): number[] =>
    [...Array(16).keys()].filter((bit) => mask & (0x8000 >> bit));
  return setIn(bits.read(16)).flatMap((high) => setIn(bits.read(16)).map((low) => high * 16 + low));
}

/** The code for each group of 50 symbols. */
function readCodes(bits: HighBitsFirst, symbolCount: number): Huffman[] {
  const order = [...Array(bits.read(3)).keys()];
  const selectors = Array.from({ length: bits.read(15) }, () => {
    let index = 0;
    while (bits.read(1)) index++;
    return moveToFront(order, index);
  });
  const codes = order.map(() => {
    let length = bits.read(5);
    return new Huffman(
      Array.from({ length: symbolCount }, () => {
        while (bits.read(1)) length += bits.read(1) ? -1 : 1;
        if (length < 1 || length > MAX_CODE_LENGTH) throw corrupt();
        return length;
      }),
    );
  });
  return selectors.map((selector) => codes[selector] as Huffman);
}

/** The last column of the block's sorted rotations. */
function readColumn(bits: HighBitsFirst, column: Uint8Array): Uint8Array {
  const recent = readUsedBytes(bits);
  const endSymbol = recent.length + 1;
  const codes = readCodes(bits, endSymbol + 1);
  let size = 0;
  for (let index = 0, weight = 1; ; index++) {
    const code = codes[Math.floor(index / GROUP_SIZE)];
    if (!code) throw corrupt();
    const symbol = code.decode(bits);
    if (symbol === endSymbol) return column.subarray(0, size);
    // Symbols 0 and 1 are the digits, worth 1 and 2, of a run of the most recent byte.
    const count = symbol < 2 ? weight << symbol : 1;
    weight = symbol < 2 ? weight * 2 : 1;
    if (size + count > column.length) throw corrupt();
    const byte = moveToFront(recent, Math.max(0, symbol - 1));
    for (const end = size + count; size < end; size++) column[size] = byte;
  }
}

/** For each rotation, the one that starts a byte later. */
function successorsOf(column: Uint8Array): Uint32Array {
  const starts = new Uint32Array(257);
  for (const byte of column) starts[byte + 1] = (starts[byte + 1] as number) + 1;
  for (let byte = 1; byte < 256; byte++)
    starts[byte] = (starts[byte] as number) + (starts[byte - 1] as number);
  const successors = new Uint32Array(column.length);
  column.forEach((byte, row) => {
    successors[starts[byte] as number] = row;
    starts[byte] = (starts[byte] as number) + 1;
  });
  return successors;
}

export function* unbzip2(input: PackedInput): Generator<Uint8Array> {
  const bits = new HighBitsFirst(input);
  const window = new Window(1);
  const scratch = new Uint8Array(MAX_BLOCK_SIZE);
  for (let magic = bits.read(8); magic !== END; magic = bits.read(8)) {
    if (magic !== BLOCK) throw corrupt();
    let row = bits.read(24);
    const column = readColumn(bits, scratch);
    if (row >= column.length) throw corrupt();
    const successors = successorsOf(column);
    for (let left = column.length, run = 0; left > 0; left--) {
      row = successors[row] as number;
      const byte = column[row] as number;
      if (run === RUN_START) {
        window.copy(1, byte);
        run = 0;
      } else {
        run = run > 0 && byte === window.back(1) ? run + 1 : 1;
        window.put(byte);
      }
      if (window.isDue) yield* window.flush();
    }
  }
  yield* window.flush();
}
