/** CRC-32 as arithmetic on its register, which lets a checksum be updated without the data. */
const POLYNOMIAL = 0xedb88320;
/** The polynomial 1; the register's top bit is x^0. */
const ONE = 0x80000000;
/** x to this power is 1, so a step back is a long step forward. */
const PERIOD = 0xffffffff;

function timesX(value: number): number {
  return ((value >>> 1) ^ (value & 1 ? POLYNOMIAL : 0)) >>> 0;
}

function multiply(a: number, b: number): number {
  let product = 0;
  for (let bit = ONE, term = b; bit !== 0; bit >>>= 1, term = timesX(term)) {
    if (a & bit) product ^= term;
  }
  return product >>> 0;
}

/** The register after `count` zero bytes; with a negative count, before them. */
export function advance(register: number, count: number): number {
  let result = register;
  let power = timesX(ONE);
  for (let bits = (((count * 8) % PERIOD) + PERIOD) % PERIOD; bits > 0; bits >>>= 1) {
    if (bits & 1) result = multiply(result, power);
    power = multiply(power, power);
  }
  return result;
}

let table: Uint32Array | undefined;

/** The register after all the pieces, before the final inversion. */
export function registerAfter(pieces: Iterable<Uint8Array>): number {
  table ??= Uint32Array.from({ length: 256 }, (_, byte) => advance(byte, 1));
  let register = -1;
  for (const piece of pieces) {
    for (const byte of piece)
      register = (table[(register ^ byte) & 0xff] as number) ^ (register >>> 8);
  }
  return register >>> 0;
}
