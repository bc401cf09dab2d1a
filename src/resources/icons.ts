/**
 * Icons and cursors. In an executable, a GROUP_ICON lists ICON resources by id; an .ico file has
 * the same list with offsets, and the images after it. Each image is a PNG, or a DIB with a mask.
 */
import { fileOffset, u8, u16, u32 } from "../bytes/fields.js";
import { msg } from "../bytes/message.js";
import { type OnProblem, refuse, tolerate } from "../bytes/problem.js";
import { struct } from "../bytes/struct.js";
import { isPng, readDibHeader, readPngSize, type Size } from "./image-headers.js";
import { checkWord, join } from "./pack.js";
import { badResource, Scanner } from "./scanner.js";

const Directory = struct("NEWHEADER", { reserved: u16, type: u16, count: u16 });
const ICON_SHAPE = { width: u8, height: u8, colorCount: u8, reserved: u8 };
const IMAGE_FIELDS = { planes: u16, bitCount: u16, size: u32 };
const IconEntry = struct("GRPICONDIRENTRY", { ...ICON_SHAPE, ...IMAGE_FIELDS, id: u16 });
const CursorEntry = struct("RESDIR", { width: u16, height: u16, ...IMAGE_FIELDS, id: u16 });
/** In a .cur file, `planes` and `bitCount` hold the hot spot. */
const FileEntry = struct("ICONDIRENTRY", { ...ICON_SHAPE, ...IMAGE_FIELDS, offset: fileOffset });
const HotSpotLayout = struct("LOCALHEADER", { x: u16, y: u16 });

const TYPES = { icon: 1, cursor: 2 } as const;
/** One byte holds an icon's side, and 0 stands for this or more. */
const FULL_SIDE = 256;

export type IconKind = keyof typeof TYPES;

export interface HotSpot {
  x: number;
  y: number;
}

/** The size and depth are the image's own: directories are often wrong about them. */
export interface IconImage extends Size {
  format: "png" | "dib";
  bitCount: number;
  /** Null in an icon. */
  hotSpot: HotSpot | null;
  /** The PNG or DIB, which is also the whole of an ICON resource. */
  data: Uint8Array;
}

/** An .ico or .cur file. */
export interface IconFile {
  kind: IconKind;
  images: IconImage[];
}

export interface IconGroupEntry extends Size {
  /** Always 0 for a cursor, whose `height` counts the mask too. */
  colorCount: number;
  planes: number;
  bitCount: number;
  size: number;
  /** The name of the ICON or CURSOR resource. */
  id: number;
}

/** A GROUP_ICON or GROUP_CURSOR resource. */
export interface IconGroup {
  kind: IconKind;
  entries: IconGroupEntry[];
}

/** Reads the header of a PNG or a DIB, such as an ICON resource. */
export function decodeIconImage(data: Uint8Array, hotSpot: HotSpot | null = null): IconImage {
  // Windows turns every PNG into 32 bits, and chooses among images by that depth.
  if (isPng(data)) return { format: "png", ...readPngSize(data), bitCount: 32, hotSpot, data };
  const { width, height, bitCount } = readDibHeader(data, true);
  return { format: "dib", width, height, bitCount, hotSpot, data };
}

/** A CURSOR resource: the hot spot, then the image. */
export function decodeCursorImage(bytes: Uint8Array): IconImage {
  const hotSpot = new Scanner(bytes, msg`cursor`).read(HotSpotLayout);
  return decodeIconImage(bytes.subarray(HotSpotLayout.size), hotSpot);
}

/** The bytes of an ICON resource or, for an image with a hot spot, of a CURSOR resource. */
export function encodeIconImage({ hotSpot, data }: IconImage): Uint8Array {
  return hotSpot ? join([HotSpotLayout.encode(hotSpot), data]) : data;
}

function readDirectory(scanner: Scanner): { kind: IconKind; count: number } {
  const { reserved, type, count } = scanner.read(Directory);
  if (reserved === 0 && (type === TYPES.icon || type === TYPES.cursor))
    return { kind: type === TYPES.icon ? "icon" : "cursor", count };
  scanner.at = 0;
  throw scanner.problem(msg`does not start with an icon or cursor header`);
}

function packDirectory(kind: IconKind, count: number): Uint8Array {
  return Directory.encode({
    type: TYPES[kind],
    count: checkWord(count, "the number of images"),
  });
}

function sideBytes({ width, height }: Size): Size {
  return { width: width < FULL_SIDE ? width : 0, height: height < FULL_SIDE ? height : 0 };
}

function readGroupEntry(scanner: Scanner, kind: IconKind): IconGroupEntry {
  if (kind === "cursor") return { ...scanner.read(CursorEntry), colorCount: 0 };
  const { reserved: _, width, height, ...rest } = scanner.read(IconEntry);
  return { width: width || FULL_SIDE, height: height || FULL_SIDE, ...rest };
}

export function decodeIconGroup(bytes: Uint8Array, onProblem: OnProblem = refuse): IconGroup {
  const scanner = new Scanner(bytes, msg`icon group`);
  const group: IconGroup = { kind: "icon", entries: [] };
  tolerate(onProblem, () => {
    const { kind, count } = readDirectory(scanner);
    group.kind = kind;
    while (group.entries.length < count) group.entries.push(readGroupEntry(scanner, kind));
  });
  return group;
}

export function encodeIconGroup({ kind, entries }: IconGroup): Uint8Array {
  const rows = entries.map((entry) => {
    checkWord(entry.id, `an image's id`);
    return kind === "icon"
      ? IconEntry.encode({ ...entry, ...sideBytes(entry) })
      : CursorEntry.encode(entry);
  });
  return join([packDirectory(kind, entries.length), ...rows]);
}

function colorCountOf({ bitCount }: IconImage): number {
  return bitCount < 8 ? 1 << bitCount : 0;
}

/** The entry for an image that is stored as the resource `id`. */
export function groupEntryOf(image: IconImage, id: number): IconGroupEntry {
  const { width, height, bitCount, hotSpot, data } = image;
  const shape = hotSpot
    ? { width, height: height * 2, colorCount: 0 }
    : {
        width: Math.min(width, FULL_SIDE),
        height: Math.min(height, FULL_SIDE),
        colorCount: colorCountOf(image),
      };
  const size = data.length + (hotSpot ? HotSpotLayout.size : 0);
  return { ...shape, planes: 1, bitCount, size, id };
}

export function decodeIconFile(bytes: Uint8Array): IconFile {
  const scanner = new Scanner(bytes, msg`icon file`);
  const { kind, count } = readDirectory(scanner);
  let total = 0;
  const images = Array.from({ length: count }, () => {
    const { planes, bitCount, size, offset } = scanner.read(FileEntry);
    const data = new Scanner(bytes, msg`icon file`, offset).take(size);
    total += size;
    // Entries that share their bytes could make a small file into a huge result.
    if (total > 4 * bytes.length) throw badResource(msg`The icon file's images overlap`, offset);
    return decodeIconImage(data, kind === "cursor" ? { x: planes, y: bitCount } : null);
  });
  return { kind, images };
}

export function encodeIconFile({ kind, images }: IconFile): Uint8Array {
  let offset = Directory.size + images.length * FileEntry.size;
  const rows = images.map((image) => {
    const { hotSpot, data } = image;
    const row = FileEntry.encode({
      ...sideBytes(image),
      colorCount: colorCountOf(image),
      planes: kind === "cursor" ? (hotSpot?.x ?? 0) : 1,
      bitCount: kind === "cursor" ? (hotSpot?.y ?? 0) : image.bitCount,
      size: data.length,
      offset,
    });
    offset += data.length;
    return row;
  });
  return join([packDirectory(kind, images.length), ...rows, ...images.map(({ data }) => data)]);
}
