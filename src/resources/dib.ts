/** Device-independent bitmaps to pixels. A BITMAP resource is a .bmp file without its first header. */
import { chars, fileOffset, u32 } from "../bytes/fields.js";
import { msg } from "../bytes/message.js";
import { Problem } from "../bytes/problem.js";
import { struct } from "../bytes/struct.js";
import { getU16, getU32, setU32 } from "../bytes/words.js";
import { type DibHeader, type Pixels, readDibHeader, rowSize } from "./image-headers.js";
import { join } from "./pack.js";
import { badResource, Scanner } from "./scanner.js";

const FileHeader = struct("BITMAPFILEHEADER", {
  type: chars(2),
  size: u32,
  reserved: u32,
  offBits: fileOffset,
});

const V5_HEADER_SIZE = 124;
/** The field of a BITMAPV5HEADER that holds the offset of its colour profile. */
const PROFILE_FIELD = 112;
const LARGEST_PALETTE = 256 * 4;
const MASKS_16 = [0x7c00, 0x3e0, 0x1f];
const MASKS_32 = [0xff0000, 0xff00, 0xff, 0xff000000];
const RLE_END_OF_LINE = 0;
const RLE_END = 1;
const RLE_JUMP = 2;

/** Writes the colour of column `x` of a stored row. */
type Painter = (rgba: Uint8Array, to: number, row: Uint8Array, x: number) => void;

function indexAt(row: Uint8Array, x: number, bitCount: number): number {
  const bit = x * bitCount;
  return ((row[bit >> 3] ?? 0) >> (8 - bitCount - (bit & 7))) & ((1 << bitCount) - 1);
}

function copyColour(rgba: Uint8Array, to: number, bgr: Uint8Array, from: number): void {
  rgba[to] = bgr[from + 2] ?? 0;
  rgba[to + 1] = bgr[from + 1] ?? 0;
  rgba[to + 2] = bgr[from] ?? 0;
}

// An index past the palette's end is black, as in Windows.
function palettePainter(bytes: Uint8Array, header: DibHeader, bitCount: number): Painter {
  const palette = bytes.subarray(header.paletteStart, header.pixelStart);
  return (rgba, to, row, x) =>
    copyColour(rgba, to, palette, indexAt(row, x, bitCount) * header.paletteEntrySize);
}

function maskPainter(masks: readonly number[], bitCount: number): Painter {
  const channels = masks.map((mask, index) => {
    const shift = mask === 0 ? 0 : 31 - Math.clz32(mask & -mask);
    return { index, mask, shift, scale: mask === 0 ? 0 : 255 / (mask >>> shift) };
  });
  return (rgba, to, row, x) => {
    const word = bitCount === 16 ? getU16(row, x * 2) : getU32(row, x * 4);
    for (const { index, mask, shift, scale } of channels)
      rgba[to + index] = Math.round(((word & mask) >>> shift) * scale);
  };
}

function painterOf(bytes: Uint8Array, header: DibHeader): Painter {
  const { bitCount, masks } = header;
  if (bitCount <= 8) return palettePainter(bytes, header, bitCount);
  if (bitCount === 24) return (rgba, to, row, x) => copyColour(rgba, to, row, x * 3);
  return maskPainter(masks.length > 0 ? masks : bitCount === 16 ? MASKS_16 : MASKS_32, bitCount);
}

/** One palette index a byte. Pixels that the runs skip keep index 0. */
function expandRuns(bytes: Uint8Array, header: DibHeader): Uint8Array {
  const { width, height, bitCount, pixelStart } = header;
  const scanner = new Scanner(bytes, msg`bitmap`, pixelStart);
  const indexes = new Uint8Array(width * height);
  let x = 0;
  let y = 0;
  const put = (source: Uint8Array, count: number, period: number): void => {
    for (let index = 0; index < count && x < width; index++, x++)
      indexes[y * width + x] = indexAt(source, index % period, bitCount);
  };
  // The end marker may be missing after a full last row.
  while (y < height && !(y === height - 1 && x >= width)) {
    const pair = scanner.take(2);
    const [count = 0, code = 0] = pair;
    if (count > 0) put(pair.subarray(1), count, 8 / bitCount);
    else if (code === RLE_END) break;
    else if (code === RLE_END_OF_LINE) [x, y] = [0, y + 1];
    else if (code === RLE_JUMP) {
      const [right = 0, up = 0] = scanner.take(2);
      [x, y] = [x + right, y + up];
    } else put(scanner.take(Math.ceil((code * bitCount) / 16) * 2), code, code);
  }
  return indexes;
}

function paint(
  header: DibHeader,
  rgba: Uint8Array,
  rows: Uint8Array,
  stride: number,
  painter: Painter,
): void {
  const { width, height, topDown } = header;
  for (let y = 0; y < height; y++) {
    const row = rows.subarray(y * stride, (y + 1) * stride);
    const start = (topDown ? y : height - 1 - y) * width * 4;
    for (let x = 0; x < width; x++) painter(rgba, start + x * 4, row, x);
  }
}

function hasAlpha(rgba: Uint8Array): boolean {
  for (let at = 3; at < rgba.length; at += 4) if (rgba[at] !== 0) return true;
  return false;
}

/** An icon's 1-bit mask follows its colours. Where a bit is set, the screen shows through. */
export function decodeDib(bytes: Uint8Array, isIcon: boolean): Pixels {
  const header = readDibHeader(bytes, isIcon);
  const { width, height, bitCount, compression, pixelStart } = header;
  if (compression === "jpeg" || compression === "png")
    throw new Problem("unsupported", msg`The bitmap wraps a ${compression} image for a printer`);
  const isRle = compression === "rle4" || compression === "rle8";
  const stride = rowSize(width, bitCount);
  const rgba = new Uint8Array(width * height * 4);
  if (isRle)
    paint(header, rgba, expandRuns(bytes, header), width, palettePainter(bytes, header, 8));
  else paint(header, rgba, bytes.subarray(pixelStart), stride, painterOf(bytes, header));
  // Unless the header declares it, alpha of nothing but zeros is padding. A missing mask is opaque.
  const declaresAlpha = !isIcon && Boolean(header.masks[3]);
  if (!declaresAlpha && !hasAlpha(rgba)) {
    const mask = bytes.subarray(isIcon && !isRle ? pixelStart + stride * height : bytes.length);
    paint(header, rgba, mask, rowSize(width, 1), (target, to, row, x) => {
      target[to + 3] = indexAt(row, x, 1) ? 0 : 255;
    });
  }
  return { width, height, rgba };
}

export function encodeBmpFile(dib: Uint8Array): Uint8Array {
  const offBits = FileHeader.size + readDibHeader(dib, false).pixelStart;
  return join([
    FileHeader.encode({ type: "BM", size: FileHeader.size + dib.length, offBits }),
    dib,
  ]);
}

/** A resource has no field for where the pixels start, so they must follow the palette directly. */
export function decodeBmpFile(file: Uint8Array): Uint8Array {
  const start = new Scanner(file, msg`bitmap`).read(FileHeader).offBits - FileHeader.size;
  const dib = file.subarray(FileHeader.size);
  // Some programs leave the field at zero.
  if (start <= 0) return dib;
  // With room to spare, because the file may hold less of the palette than its header implies.
  const spare = join([dib, new Uint8Array(LARGEST_PALETTE)]);
  const { paletteStart, pixelStart, bitCount } = readDibHeader(spare, false);
  // Others forget to count the palette, or a long header.
  const isMiscounted = start < paletteStart || (start === paletteStart && bitCount <= 8);
  const from = isMiscounted ? pixelStart : start;
  const head = new Uint8Array(pixelStart);
  head.set(dib.subarray(0, Math.min(from, pixelStart)));
  const profile = getU32(head, 0) === V5_HEADER_SIZE ? getU32(head, PROFILE_FIELD) : 0;
  if (profile >= from) setU32(head, PROFILE_FIELD, profile - from + pixelStart);
  if (from >= dib.length) throw badResource(msg`The bitmap ends before its pixels start`);
  const packed = join([head, dib.subarray(from)]);
  // Throws if pixels are missing.
  readDibHeader(packed, false);
  return packed;
}
