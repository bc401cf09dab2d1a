/** Executables that hold given resources, and the parts of images, by the specification's offsets. */
import { crc32, deflateSync } from "node:zlib";
import { decodeResource } from "../../src/executable/resources.js";
import { parse } from "../../src/index.js";
import { bytes, u16, u32, utf16, withDirectory, zeros } from "./assemble.js";

type Id = number | string;

export interface Leaf {
  type: Id;
  name?: Id;
  language?: number;
  codePage?: number;
  /** Leaves with the same array share their bytes in the file. */
  data: Uint8Array;
}

type Tree = Map<Id, Tree | Leaf>;
const HIGH_BIT = 0x80000000;

/** Entries keep the order in which they are given. */
export function withResources(leaves: Leaf[]) {
  const root: Tree = new Map();
  const branch = (tree: Tree, id: Id) => (tree.get(id) ?? tree.set(id, new Map()).get(id)) as Tree;
  for (const leaf of leaves)
    branch(branch(root, leaf.type), leaf.name ?? 1).set(leaf.language ?? 1033, leaf);

  const pieces: Uint8Array[] = [];
  let end = 0;
  const place = (piece: Uint8Array) => {
    const at = end;
    pieces.push(piece, zeros(-piece.length & 3));
    end += (piece.length + 3) & ~3;
    return at;
  };
  const blobs = new Map<Uint8Array, number>();
  const placeLeaf = ({ data, codePage = 0 }: Leaf) => {
    if (!blobs.has(data)) blobs.set(data, place(data));
    return place(u32(0x1000 + (blobs.get(data) as number), data.length, codePage, 0));
  };
  const placeTree = (tree: Tree): number => {
    const table = zeros(16 + 8 * tree.size);
    const at = place(table);
    const named = [...tree.keys()].filter((id) => typeof id === "string").length;
    table.set(u16(named, tree.size - named), 12);
    for (const [index, [id, child]] of [...tree].entries()) {
      const name = typeof id === "number" ? id : HIGH_BIT + place(bytes(u16(id.length), utf16(id)));
      const target = child instanceof Map ? HIGH_BIT + placeTree(child) : placeLeaf(child);
      table.set(u32(name, target), 16 + 8 * index);
    }
    return at;
  };
  placeTree(root);
  return withDirectory("resource", Buffer.concat(pieces));
}

/** A BITMAPINFOHEADER, or the start of a longer header. */
const resId = (id: Id) => (typeof id === "number" ? u16(0xffff, id) : utf16(`${id}\0`));
const inWords = (piece: Uint8Array) => bytes(piece, zeros(-piece.length & 3));

/** An entry of a .res file, in US English. */
export function resEntry(type: Id, name: Id, data: Uint8Array) {
  const rest = bytes(inWords(bytes(resId(type), resId(name))), u32(0), u16(0x30, 0x409), zeros(8));
  return inWords(bytes(u32(data.length, 8 + rest.length), rest, data));
}

export const resFile = (...entries: Uint8Array[]) => bytes(resEntry(0, 0, zeros(0)), ...entries);

export const infoHeader = (
  width: number,
  height: number,
  bitCount: number,
  { compression = 0, colours = 0, size = 40 } = {},
) => bytes(u32(size, width, height), u16(1, bitCount), u32(compression, 0, 0, 0, colours, 0));

const bigEndian = (...values: number[]) => bytes(...values.map((value) => u32(value).reverse()));

export const pngChunk = (type: string, content: Uint8Array) =>
  bytes(bigEndian(content.length), type, content, bigEndian(crc32(bytes(type, content))));

export const pngHeader = (width: number, height: number, depth = 8, colourType = 6) =>
  pngChunk("IHDR", bytes(bigEndian(width, height), [depth, colourType, 0, 0, 0]));

/** `rows` is the unpacked data, with a filter byte before each row. */
export const pngFile = (headers: Uint8Array, rows: Uint8Array) =>
  bytes(
    "\x89PNG\r\n\x1a\n",
    headers,
    pngChunk("IDAT", deflateSync(rows)),
    pngChunk("IEND", zeros(0)),
  );

/** A GROUP_ICON resource that lists these images. */
export const iconGroup = (ids: number[]) =>
  bytes(u16(0, 1, ids.length), Buffer.concat(ids.map((id) => bytes(zeros(12), u16(id)))));

/** Decodes one resource, as the only one of a file. */
export function decodeLeaf(leaf: Leaf) {
  const file = parse(withResources([leaf]));
  return decodeResource(file, file.resources[0]);
}
