/** decode(encode(x)) equals x, for each encoder. */
import fc from "fast-check";
import { expect, test } from "vitest";
import {
  decodeCursorImage,
  decodeIconFile,
  decodeIconGroup,
  decodeIconImage,
  encodeIconFile,
  encodeIconGroup,
  encodeIconImage,
} from "../../../src/resources/icons.js";
import { decodeManifestText, encodeManifestText } from "../../../src/resources/manifest-text.js";
import { decodePng, encodePng } from "../../../src/resources/png.js";
import { decodeStrings, encodeStrings } from "../../../src/resources/strings.js";
import { decodeVersion, emptyVersionInfo, encodeVersion } from "../../../src/resources/version.js";
import { bytes, u16, utf16, zeros } from "../../support/assemble.js";
import { infoHeader, pngFile, pngHeader } from "../../support/resource-file.js";

function roundTrips<T>(values: fc.Arbitrary<T>, trip: (value: T) => unknown) {
  fc.assert(
    fc.property(values, (value) => void expect(trip(value)).toEqual(value)),
    { seed: 1993, numRuns: 100 },
  );
}

const between = (min: number, max: number) => fc.integer({ min, max });
const word = between(0, 0xffff);
const dword = between(0, 0xffffffff);
const few = <T>(item: fc.Arbitrary<T>) => fc.array(item, { maxLength: 4 });
/** Any code units, lone surrogates included. */
const units = (min: number, minLength = 0) =>
  fc.array(between(min, 0xffff), { minLength }).map((codes) => String.fromCharCode(...codes));

test("version", () => {
  const number = fc.tuple(word, word, word, word).map((parts) => parts.join("."));
  const words = [
    "strucVersion",
    "fileFlagsMask",
    "fileFlags",
    "fileOs",
    "fileType",
    "fileSubtype",
    "fileDateMs",
    "fileDateLs",
  ];
  const other = word.map((value) => bytes(u16(14, 2, 0), utf16("Xy\0"), u16(value)));
  const info = fc
    .record({
      fixed: fc.option(
        fc.record({
          fileVersion: number,
          productVersion: number,
          ...Object.fromEntries(words.map((name) => [name, dword])),
        }),
      ),
      tables: few(
        fc.record({ key: units(1), strings: few(fc.record({ key: units(1), value: units(1) })) }),
      ),
      translations: few(fc.record({ language: word, codePage: word })),
      translationsFirst: fc.boolean(),
      otherBlocks: few(other),
      otherVars: few(other),
    })
    // There is an order only where both blocks exist.
    .filter(
      (value) =>
        !value.translationsFirst || (value.tables.length > 0 && value.translations.length > 0),
    );
  roundTrips(info, (value) => decodeVersion(encodeVersion(value)));
});

test("strings", () => {
  const blocks = between(1, 4096).chain((block) =>
    fc.record({
      block: fc.constant(block),
      entries: fc
        .uniqueArray(
          fc.record({ id: between(block * 16 - 16, block * 16 - 1), text: units(0, 1) }),
          { selector: ({ id }) => id },
        )
        .map((entries) => entries.toSorted((a, b) => a.id - b.id)),
    }),
  );
  roundTrips(blocks, ({ block, entries }) => ({
    block,
    entries: decodeStrings(encodeStrings(entries), block),
  }));
});

test("manifest text", () => {
  const declaration = fc.constantFrom(
    "",
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<?xml version="1.0" encoding="UTF-16"?>',
  );
  const texts = fc
    .tuple(declaration, fc.string({ unit: "binary" }))
    .map(([head, body]) => `${head}<a>${body}</a>`);
  roundTrips(texts, (text) => decodeManifestText(encodeManifestText(text)));
});

const images = (hotSpot: fc.Arbitrary<{ x: number; y: number } | null>) =>
  fc
    .tuple(
      fc.constantFrom(1, 4, 8, 24, 32, "png"),
      fc.oneof({ weight: 9, arbitrary: between(1, 20) }, between(254, 258)),
      between(1, 2),
      hotSpot,
      fc.uint8Array(),
    )
    .map(([depth, width, height, spot, tail]) => {
      const head =
        depth === "png"
          ? pngFile(pngHeader(width, height), zeros(0))
          : bytes(
              infoHeader(width, height * 2, depth),
              zeros((depth > 8 ? 0 : 4 << depth) + width * height * 4),
            );
      const format =
        depth === "png" ? { format: "png", bitCount: 32 } : { format: "dib", bitCount: depth };
      return { ...format, width, height, hotSpot: spot, data: bytes(head, tail) };
    });
const iconImages = images(fc.constant(null));
const cursorImages = images(fc.record({ x: word, y: word }));

test("icon and cursor images", () => {
  roundTrips(iconImages, (image) => decodeIconImage(encodeIconImage(image)));
  roundTrips(cursorImages, (image) => decodeCursorImage(encodeIconImage(image)));
});

test(".ico and .cur files", () => {
  const files = fc.oneof(
    fc.record({ kind: fc.constant("icon"), images: few(iconImages) }),
    fc.record({ kind: fc.constant("cursor"), images: few(cursorImages) }),
  );
  roundTrips(files, (file) => decodeIconFile(encodeIconFile(file)));
});

test("icon and cursor groups", () => {
  const group = (kind: string, side: fc.Arbitrary<number>, colorCount: fc.Arbitrary<number>) =>
    fc.record({
      kind: fc.constant(kind),
      entries: few(
        fc.record({
          width: side,
          height: side,
          colorCount,
          planes: word,
          bitCount: word,
          size: dword,
          id: word,
        }),
      ),
    });
  const groups = fc.oneof(
    group("icon", between(1, 256), between(0, 255)),
    group("cursor", word, fc.constant(0)),
  );
  roundTrips(groups, (value) => decodeIconGroup(encodeIconGroup(value)));
});

test("PNG", () => {
  const pixels = fc.tuple(between(1, 9), between(1, 9)).chain(([width, height]) => {
    const length = width * height * 4;
    return fc
      .uint8Array({ minLength: length, maxLength: length })
      .map((rgba) => ({ width, height, rgba }));
  });
  roundTrips(pixels, (value) => decodePng(encodePng(value)));
});

test("what a format cannot hold is refused", () => {
  const withValue = (value: string) => ({
    ...emptyVersionInfo(),
    tables: [{ key: "x", strings: [{ key: "A", value }] }],
  });
  expect(() => encodeVersion(withValue("x".repeat(40_000)))).toThrow("65535");
  expect(() => encodeVersion(withValue("a\0b"))).toThrow("NUL");
  expect(() => encodeStrings([{ id: 1, text: "x".repeat(65_536) }])).toThrow("65535");
  expect(() =>
    encodeStrings([
      { id: 15, text: "a" },
      { id: 16, text: "b" },
    ]),
  ).toThrow("more than one block");
});
