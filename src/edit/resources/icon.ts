/** An icon as people have it: an .ico file, or a PNG under any name. */
import { PekitError } from "../../bytes/errors.js";
import { setU16, setU32 } from "../../bytes/words.js";
import { SNIFF_SIZE, sniff } from "../../format/sniff.js";
import {
  decodeIconFile,
  decodeIconImage,
  type IconFile,
  type IconImage,
  type IconKind,
} from "../../resources/icons.js";
import { isPng, type Pixels, rowSize } from "../../resources/image-headers.js";

/** What Windows asks for in its lists, title bars and task bar, at the common scales. */
const SIDES = [16, 24, 32, 48, 64, 128, 256];
/** Only this size is stored as a PNG: older programs cannot draw small ones. */
const LARGEST_SIDE = 256;
const DIB_HEADER_SIZE = 40;

function invalid(reason: string): PekitError {
  return new PekitError("invalid-icon", reason);
}

function decodeOrRefuse<T>(decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    throw error instanceof PekitError ? invalid(`the icon is damaged. ${error.message}`) : error;
  }
}

export function readIconFile(data: Uint8Array, kind: IconKind, expected?: string): IconFile {
  const wanted = expected ?? (kind === "icon" ? "an .ico file" : "a .cur file");
  const [first, second, type, fourth] = data;
  if (first !== 0 || second !== 0 || fourth !== 0 || (type !== 1 && type !== 2)) {
    const seems = sniff(data.subarray(0, SNIFF_SIZE));
    throw invalid(`the ${kind} is not ${wanted}${seems ? ` (${seems})` : ""}`);
  }
  const file = decodeOrRefuse(() => decodeIconFile(data));
  if (file.kind !== kind) throw invalid(`the ${kind} is not ${wanted} (${file.kind} file)`);
  if (file.images.length === 0) throw invalid(`the ${kind} file holds no images`);
  return file;
}

/** 32 bits a pixel from the bottom row up, then a mask for programs that ignore alpha. */
function encodeDib({ width, height, rgba }: Pixels): Uint8Array {
  const maskStart = DIB_HEADER_SIZE + rgba.length;
  const maskRow = rowSize(width, 1);
  const dib = new Uint8Array(maskStart + maskRow * height);
  for (const [index, value] of [DIB_HEADER_SIZE, width, height * 2].entries())
    setU32(dib, index * 4, value);
  setU16(dib, 12, 1);
  setU16(dib, 14, 32);
  setU32(dib, 20, dib.length - DIB_HEADER_SIZE);
  for (let row = 0; row < height; row++) {
    for (let x = 0; x < width; x++) {
      const from = ((height - 1 - row) * width + x) * 4;
      const [red = 0, green = 0, blue = 0, alpha = 0] = rgba.subarray(from, from + 4);
      const maskAt = maskStart + row * maskRow + (x >> 3);
      if (alpha === 0) dib[maskAt] = (dib[maskAt] as number) | (0x80 >> (x & 7));
      else dib.set([blue, green, red, alpha], DIB_HEADER_SIZE + (row * width + x) * 4);
    }
  }
  return dib;
}

function centred({ width, height, rgba }: Pixels, side: number): Pixels {
  const square = new Uint8Array(side * side * 4);
  const corner = ((side - height) >> 1) * side + ((side - width) >> 1);
  for (let row = 0; row < height; row++)
    square.set(rgba.subarray(row * width * 4, (row + 1) * width * 4), (corner + row * side) * 4);
  return { width: side, height: side, rgba: square };
}

/** Never enlarges: Windows does that as well itself. */
async function iconFromPng(data: Uint8Array): Promise<IconFile> {
  const [{ decodePng, encodePng }, { resizePixels }] = await Promise.all([
    import("../../resources/png.js"),
    import("../../resources/resize.js"),
  ]);
  const source = decodeOrRefuse(() => decodePng(data));
  const longest = Math.max(source.width, source.height);
  const largest = Math.min(longest, LARGEST_SIDE);
  const images: IconImage[] = [];
  for (const side of [...SIDES.filter((each) => each < largest), largest]) {
    const scaled = (length: number): number => Math.max(1, Math.round((length * side) / longest));
    const pixels = centred(
      await resizePixels(source, scaled(source.width), scaled(source.height)),
      side,
    );
    images.push(decodeIconImage(side === LARGEST_SIDE ? encodePng(pixels) : encodeDib(pixels)));
  }
  return { kind: "icon", images };
}

export async function readIcon(data: Uint8Array): Promise<IconFile> {
  return isPng(data)
    ? iconFromPng(data)
    : readIconFile(data, "icon", "an .ico file or a PNG image");
}
