/** LZMA as NSIS writes it: five bytes of properties, no size, and a marker at the end. */
import { corrupt, type PackedInput, Window } from "./streams.js";

const MAX_DICTIONARY = 1 << 30;
const END_MARKER = 0xffffffff;
const EVEN_ODDS = 1 << 10;
const STATES = 12;
/** States below this follow a literal. */
const LITERAL_STATES = 7;
const MIN_MATCH = 2;
/** NSIS always uses 3 bits of literal context, none of literal position, and 2 of position. */
const CONTEXT_SHIFT = 8 - 3;
const POSITIONS = 4;
const LITERAL_TREE = 0x300;
const FIRST_DIRECT_SLOT = 14;
const ALIGN_BITS = 4;

function odds(count: number): Uint16Array {
  return new Uint16Array(count).fill(EVEN_ODDS);
}

class RangeDecoder {
  private readonly input: PackedInput;
  /** The range and the code are unsigned; a typed array keeps them from being boxed. */
  private readonly state: Uint32Array = Uint32Array.of(0xffffffff, 0);

  constructor(input: PackedInput) {
    this.input = input;
    for (let index = 0; index < 5; index++)
      this.state[1] = ((this.state[1] as number) << 8) | input.byte();
  }

  bit(table: Uint16Array, index: number): number {
    const { state } = this;
    this.refill();
    const chance = table[index] as number;
    const bound = ((state[0] as number) >>> 11) * chance;
    if ((state[1] as number) < bound) {
      state[0] = bound;
      table[index] = chance + ((2 * EVEN_ODDS - chance) >> 5);
      return 0;
    }
    state[0] = (state[0] as number) - bound;
    state[1] = (state[1] as number) - bound;
    table[index] = chance - (chance >> 5);
    return 1;
  }

  /** Highest bit first. */
  tree(table: Uint16Array, base: number, count: number): number {
    let node = 1;
    for (let index = 0; index < count; index++) node = node * 2 + this.bit(table, base + node);
    return node - (1 << count);
  }

  reverseTree(table: Uint16Array, base: number, count: number): number {
    const bits = this.tree(table, base, count);
    let value = 0;
    for (let index = 0; index < count; index++) value = value * 2 + ((bits >> index) & 1);
    return value;
  }

  /** Bits with even odds that never adapt. */
  direct(count: number): number {
    const { state } = this;
    let value = 0;
    for (let index = 0; index < count; index++) {
      this.refill();
      const half = (state[0] as number) >>> 1;
      const bit = (state[1] as number) >= half ? 1 : 0;
      state[0] = half;
      state[1] = (state[1] as number) - bit * half;
      value = value * 2 + bit;
    }
    return value;
  }

  private refill(): void {
    const { state } = this;
    if ((state[0] as number) >= 1 << 24) return;
    state[0] = (state[0] as number) << 8;
    state[1] = ((state[1] as number) << 8) | this.input.byte();
  }
}

function lengthReader(coder: RangeDecoder): (position: number) => number {
  const [choice, short, medium, long] = [
    odds(2),
    odds(POSITIONS * 8),
    odds(POSITIONS * 8),
    odds(256),
  ];
  return (position) => {
    if (!coder.bit(choice, 0)) return coder.tree(short, position * 8, 3);
    if (!coder.bit(choice, 1)) return 8 + coder.tree(medium, position * 8, 3);
    return 16 + coder.tree(long, 0, 8);
  };
}

function distanceReader(coder: RangeDecoder): (length: number) => number {
  const [slots, near, aligned] = [odds(4 * 64), odds(128), odds(1 << ALIGN_BITS)];
  return (length) => {
    const slot = coder.tree(slots, Math.min(length, 3) * 64, 6);
    if (slot < 4) return slot;
    const extra = (slot >> 1) - 1;
    const base = ((2 | (slot & 1)) << extra) >>> 0;
    if (slot < FIRST_DIRECT_SLOT) return base + coder.reverseTree(near, base - slot, extra);
    const high = coder.direct(extra - ALIGN_BITS) << ALIGN_BITS;
    return base + high + coder.reverseTree(aligned, 0, ALIGN_BITS);
  };
}

/** After a match, the byte that would have continued it is a context until the first bit differs. */
function readLiteral(
  coder: RangeDecoder,
  table: Uint16Array,
  base: number,
  expected: number,
): number {
  let node = 1;
  for (let shift = 7, agrees = expected >= 0; shift >= 0; shift--) {
    const expectedBit = (expected >> shift) & 1;
    const bit = coder.bit(table, base + (agrees ? 0x100 << expectedBit : 0) + node);
    agrees &&= bit === expectedBit;
    node = node * 2 + bit;
  }
  return node & 0xff;
}

export function* unlzma(input: PackedInput): Generator<Uint8Array> {
  input.skip(1);
  const dictionarySize = input.u32();
  if (dictionarySize > MAX_DICTIONARY) throw corrupt();
  const window = new Window(dictionarySize);
  const coder = new RangeDecoder(input);
  const literals = odds(LITERAL_TREE << (8 - CONTEXT_SHIFT));
  const [isMatch, isLong] = [odds(STATES * POSITIONS), odds(STATES * POSITIONS)];
  const [isRepeat, isOlder] = [odds(STATES), odds(3 * STATES)];
  const [matchLength, repeatLength] = [lengthReader(coder), lengthReader(coder)];
  const readDistance = distanceReader(coder);
  /** The last four distances, newest first. */
  const recent = Uint32Array.of(1, 1, 1, 1);
  const use = (distance: number, rank: number): void => {
    for (let at = rank; at > 0; at--) recent[at] = recent[at - 1] as number;
    recent[0] = distance;
  };
  for (let state = 0; ; ) {
    if (window.isDue) yield* window.flush();
    const position = window.total % POSITIONS;
    const followsLiteral = state < LITERAL_STATES;
    if (!coder.bit(isMatch, state * POSITIONS + position)) {
      const base = LITERAL_TREE * (window.back(1) >> CONTEXT_SHIFT);
      window.put(
        readLiteral(coder, literals, base, followsLiteral ? -1 : window.back(recent[0] as number)),
      );
      state = state < 4 ? 0 : state - (state < 10 ? 3 : 6);
    } else if (!coder.bit(isRepeat, state)) {
      const length = matchLength(position);
      const distance = readDistance(length);
      if (distance === END_MARKER) break;
      use(distance + 1, 3);
      window.copy(distance + 1, MIN_MATCH + length);
      state = followsLiteral ? 7 : 10;
    } else {
      let rank = 0;
      while (rank < 3 && coder.bit(isOlder, rank * STATES + state)) rank++;
      const isShort = rank === 0 && !coder.bit(isLong, state * POSITIONS + position);
      use(recent[rank] as number, rank);
      window.copy(recent[0] as number, isShort ? 1 : MIN_MATCH + repeatLength(position));
      state = followsLiteral ? (isShort ? 9 : 8) : 11;
    }
  }
  yield* window.flush();
}
