import { expect, test } from "vitest";
import { bytes, u16, u32, zeros } from "../../support/assemble.js";
import { decodeLeaf, infoHeader } from "../../support/resource-file.js";

const COLOURS = { "000000ff": "k", ff0000ff: "r", "00ff00ff": "g", "0000ffff": "b" };
const PALETTE = u32(0, 0xff0000, 0x00ff00, 0x0000ff);

/** A letter for each opaque pixel and "." for each clear one, with a space between rows. */
function drawing({ width, rgba }) {
  const letters = Buffer.from(rgba)
    .toString("hex")
    .replace(/.{8}/g, (pixel) => COLOURS[pixel] ?? (pixel.endsWith("00") ? "." : "?"));
  return letters.match(new RegExp(`.{${width}}`, "g")).join(" ");
}

const indexed = (width: number, height: number, bitCount: number, compression = 0) =>
  bytes(infoHeader(width, height, bitCount, { compression, colours: 4 }), PALETTE);

test.each([
  ["rows run upward", bytes(indexed(3, 2, 8), [1, 2, 3, 0, 3, 3, 0, 0]), "bbk rgb"],
  [
    "a negative height runs downward",
    bytes(indexed(3, -2, 8), [1, 2, 3, 0, 3, 3, 0, 0]),
    "rgb bbk",
  ],
  ["4 bits", bytes(indexed(3, 1, 4), [0x12, 0x30, 0, 0]), "rgb"],
  ["2 bits", bytes(indexed(3, 1, 2), [0b01101100, 0, 0, 0]), "rgb"],
  ["an index past the palette", bytes(indexed(2, 1, 8), [1, 200, 0, 0]), "rk"],
  [
    "a core header's 3-byte palette",
    bytes(u32(12), u16(3, 1, 1, 1), [255, 0, 0, 0, 0, 255], [0xa0, 0, 0, 0]),
    "rbr",
  ],
  ["16 bits are 5-5-5", bytes(infoHeader(2, 1, 16), u16(0x7c00, 0x03e0)), "rg"],
  ["24 bits after an unused palette", bytes(indexed(1, 1, 24), [255, 0, 0, 0]), "b"],
  ["32 bits with no alpha are opaque", bytes(infoHeader(2, 1, 32), u32(0xff0000, 0xff)), "rb"],
  ["32 bits with alpha", bytes(infoHeader(2, 1, 32), u32(0xffff0000, 0xff)), "r."],
  [
    "bit fields",
    bytes(
      infoHeader(2, 1, 32, { compression: 3 }),
      u32(0x3ff, 0xffc00, 0x3ff00000),
      u32(0x3ff, 0x3ff00000),
    ),
    "rb",
  ],
  [
    "a declared alpha may be clear throughout",
    bytes(
      infoHeader(1, 1, 32, { compression: 3, size: 108 }),
      u32(0xff0000, 0xff00, 0xff, 0xff000000),
      zeros(52),
      u32(0xff),
    ),
    ".",
  ],
  [
    "RLE8: runs, a padded literal, a jump and an early end",
    bytes(indexed(4, 4, 8, 1), [1, 1, 0, 3, 2, 3, 2, 0, 0, 0, 0, 2, 1, 1, 2, 3, 0, 1]),
    "kkkk kbbk kkkk rgbg",
  ],
  [
    "RLE4: alternating runs and a literal",
    bytes(indexed(5, 2, 4, 2), [5, 0x12, 0, 0, 0, 5, 0x32, 0x13, 0x20, 0, 0, 1]),
    "bgrbg rgrgr",
  ],
  ["a run past the row's end is clipped", bytes(indexed(2, 2, 8, 1), [9, 1, 0, 0, 0, 1]), "kk rr"],
])("%s", (_, data, expected) => {
  expect(drawing(decodeLeaf({ type: 2, data }).image)).toBe(expected);
});

test.each([
  [
    "the mask clears pixels",
    bytes(indexed(2, 4, 8), [1, 2, 0, 0, 3, 3, 0, 0], u32(0x80, 0x40)),
    "b. .g",
  ],
  ["alpha wins over the mask", bytes(infoHeader(2, 2, 32), u32(0xffff0000, 0xff), u32(0x80)), "r."],
  [
    "the mask serves where alpha is all zero",
    bytes(infoHeader(2, 2, 32), u32(0xff0000, 0xff), u32(0x80)),
    ".b",
  ],
  ["the mask is left out", bytes(infoHeader(2, 2, 32), u32(0xff0000, 0xff)), "rb"],
])("in an icon, %s", (_, data, expected) => {
  expect(drawing(decodeLeaf({ type: 3, data }).images[0])).toBe(expected);
});
