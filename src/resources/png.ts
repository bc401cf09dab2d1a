/** PNG images to pixels and back. Importing this loads the compression library. */
import { Unzlib, zlibSync } from "fflate";
import { registerAfter } from "../bytes/crc32.js";
import { msg } from "../bytes/message.js";
import { decodeWindows1252 } from "../bytes/text.js";
import { type Pixels, PNG_SIGNATURE, readPngSize, type Size } from "./image-headers.js";
import { join } from "./pack.js";
import { badResource, Scanner } from "./scanner.js";

const COLOUR_TYPES: Readonly<Record<number, { channels: number; depths: readonly number[] }>> = {
  0: { channels: 1, depths: [1, 2, 4, 8, 16] },
  2: { channels: 3, depths: [8, 16] },
  3: { channels: 1, depths: [1, 2, 4, 8] },
  4: { channels: 2, depths: [8, 16] },
  6: { channels: 4, depths: [8, 16] },
};
const INDEXED = 3;
const RGBA = 6;
const NOTHING = new Uint8Array(0);

type Grid = readonly [left: number, top: number, stepX: number, stepY: number];
const WHOLE: readonly Grid[] = [[0, 0, 1, 1]];
const INTERLACED: readonly Grid[] = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];

interface Parts {
  depth: number;
  colourType: number;
  channels: number;
  grids: readonly Grid[];
  palette: Uint8Array;
  transparency: Uint8Array;
  compressed: Uint8Array;
}

interface Pass extends Size {
  grid: Grid;
  rowSize: number;
}

function bigEndian(bytes: Uint8Array): number {
  return bytes.reduce((value, byte) => value * 256 + byte, 0);
}

function readParts(bytes: Uint8Array): Parts {
  const [depth = 0, colourType = 0, , , interlace] = bytes.subarray(24, 29);
  const scanner = new Scanner(bytes, msg`PNG image`, PNG_SIGNATURE.length);
  const kind = COLOUR_TYPES[colourType];
  if (!kind?.depths.includes(depth))
    throw scanner.problem(msg`cannot have ${depth} bits in colour type ${colourType}`);
  const data: Uint8Array[] = [];
  const others = new Map<string, Uint8Array>();
  while (scanner.remaining > 0 && !others.has("IEND")) {
    const length = bigEndian(scanner.take(4));
    const type = decodeWindows1252(scanner.take(4));
    const content = scanner.take(length + 4).subarray(0, length);
    if (type === "IDAT") data.push(content);
    else others.set(type, content);
  }
  return {
    depth,
    colourType,
    channels: kind.channels,
    grids: interlace ? INTERLACED : WHOLE,
    palette: others.get("PLTE") ?? NOTHING,
    transparency: others.get("tRNS") ?? NOTHING,
    compressed: join(data),
  };
}

// In small steps, so that data which unpacks to far more than the header says is never unpacked.
function inflateExactly(compressed: Uint8Array, size: number): Uint8Array {
  const pieces: Uint8Array[] = [];
  let total = 0;
  const inflater = new Unzlib((piece) => {
    pieces.push(piece);
    total += piece.length;
  });
  const step = Math.min(Math.max(64, size >> 6), 16384);
  const end = Math.min(compressed.length, 2 * size + 1024);
  try {
    for (let at = 0; at < end && total < size; at += step)
      inflater.push(compressed.subarray(at, at + step), at + step >= compressed.length);
  } catch {
    throw badResource(msg`The PNG image's data cannot be unpacked`);
  }
  if (total < size) throw badResource(msg`The PNG image is cut short`);
  return join(pieces);
}

function paeth(left: number, above: number, aboveLeft: number): number {
  const guess = left + above - aboveLeft;
  const [a, b, c] = [Math.abs(guess - left), Math.abs(guess - above), Math.abs(guess - aboveLeft)];
  return a <= b && a <= c ? left : b <= c ? above : aboveLeft;
}

/** By filter type: what a byte is predicted to be, from its neighbours. */
const PREDICTORS: readonly (typeof paeth)[] = [
  () => 0,
  (left) => left,
  (_, above) => above,
  (left, above) => (left + above) >> 1,
  paeth,
];

/** The rows without their filter bytes. */
function unfilter(
  { depth, channels }: Parts,
  { rowSize, height }: Pass,
  rows: Uint8Array,
): Uint8Array {
  const step = Math.ceil((depth * channels) / 8);
  const bytes = new Uint8Array(rowSize * height);
  let previous = new Uint8Array(rowSize);
  for (let y = 0; y < height; y++) {
    const from = y * (rowSize + 1);
    const predict = PREDICTORS[rows[from] ?? 0];
    if (!predict) throw badResource(msg`The PNG image has a row with an unknown filter`);
    const row = bytes.subarray(y * rowSize, (y + 1) * rowSize);
    for (let x = 0; x < rowSize; x++) {
      const left = x < step ? 0 : (row[x - step] as number);
      const aboveLeft = x < step ? 0 : (previous[x - step] as number);
      row[x] = (rows[from + 1 + x] as number) + predict(left, previous[x] as number, aboveLeft);
    }
    previous = row;
  }
  return bytes;
}

function paintPass(parts: Parts, pass: Pass, samples: Uint8Array, into: Pixels): void {
  const { depth, channels, palette, transparency } = parts;
  const { rgba } = into;
  const [left, top, stepX, stepY] = pass.grid;
  const largest = 2 ** depth - 1;
  const colours = channels < 3 ? 1 : 3;
  const clearColour = [0, 2, 4].map((at) => bigEndian(transparency.subarray(at, at + 2)));
  const sample = (y: number, index: number): number => {
    const start = y * pass.rowSize + ((index * depth) >> 3);
    if (depth === 16) return ((samples[start] ?? 0) << 8) | (samples[start + 1] ?? 0);
    return ((samples[start] ?? 0) >> (8 - depth - ((index * depth) & 7))) & largest;
  };
  const scaled = (value: number): number => Math.round((value * 255) / largest);
  for (let y = 0; y < pass.height; y++) {
    for (let x = 0; x < pass.width; x++) {
      const to = ((top + y * stepY) * into.width + left + x * stepX) * 4;
      if (parts.colourType === INDEXED) {
        const index = sample(y, x);
        for (let part = 0; part < 3; part++) rgba[to + part] = palette[index * 3 + part] ?? 0;
        rgba[to + 3] = transparency[index] ?? 255;
        continue;
      }
      let isClear = transparency.length > 0;
      for (let part = 0; part < 3; part++) {
        const value = sample(y, x * channels + (part % colours));
        isClear &&= value === clearColour[part % colours];
        rgba[to + part] = scaled(value);
      }
      const alpha = channels > colours ? sample(y, x * channels + colours) : isClear ? 0 : largest;
      rgba[to + 3] = scaled(alpha);
    }
  }
}

/** Any colour type and depth. Colour profiles are ignored, as Windows does for icons. */
export function decodePng(bytes: Uint8Array): Pixels {
  const size = readPngSize(bytes);
  const parts = readParts(bytes);
  const passes = parts.grids.flatMap((grid): Pass[] => {
    const width = Math.ceil((size.width - grid[0]) / grid[2]);
    const height = Math.ceil((size.height - grid[1]) / grid[3]);
    const rowSize = Math.ceil((width * parts.channels * parts.depth) / 8);
    return width > 0 && height > 0 ? [{ grid, width, height, rowSize }] : [];
  });
  // Each row starts with a byte that names its filter.
  const sizeOf = ({ rowSize, height }: Pass): number => (1 + rowSize) * height;
  const total = passes.reduce((sum, pass) => sum + sizeOf(pass), 0);
  const rows = new Scanner(inflateExactly(parts.compressed, total), msg`PNG image`);
  const pixels = { ...size, rgba: new Uint8Array(size.width * size.height * 4) };
  for (const pass of passes)
    paintPass(parts, pass, unfilter(parts, pass, rows.take(sizeOf(pass))), pixels);
  return pixels;
}

function packBigEndian(value: number): Uint8Array {
  return Uint8Array.of(value >>> 24, value >>> 16, value >>> 8, value);
}

function packChunk(type: string, content: Uint8Array): Uint8Array {
  const body = [new TextEncoder().encode(type), content];
  return join([packBigEndian(content.length), ...body, packBigEndian(~registerAfter(body))]);
}

/** 8 bits for each of red, green, blue and alpha, with no filter. */
export function encodePng({ width, height, rgba }: Pixels): Uint8Array {
  const rowSize = 4 * width;
  const rows = new Uint8Array((1 + rowSize) * height);
  for (let y = 0; y < height; y++)
    rows.set(rgba.subarray(y * rowSize, (y + 1) * rowSize), y * (1 + rowSize) + 1);
  const header = [packBigEndian(width), packBigEndian(height), Uint8Array.of(8, RGBA, 0, 0, 0)];
  return join([
    Uint8Array.from(PNG_SIGNATURE, (character) => character.charCodeAt(0)),
    packChunk("IHDR", join(header)),
    packChunk("IDAT", zlibSync(rows, { level: 6 })),
    packChunk("IEND", NOTHING),
  ]);
}
