import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeResource, mainIcon, resourceFiles } from "../../../src/executable/resources.js";
import { parse } from "../../../src/index.js";
import { previewOf } from "../../../src/report/resource-previews.js";
import { encodeStrings } from "../../../src/resources/strings.js";
import { bytes, patched, repeated, u16, u32, utf16, zeros } from "../../support/assemble.js";
import { fixture, SAMPLE } from "../../support/files.js";
import {
  decodeLeaf,
  iconGroup,
  infoHeader,
  pngFile,
  pngHeader,
  withResources,
} from "../../support/resource-file.js";

const GOOD = { type: 6, name: 2, data: encodeStrings([{ id: 16, text: "fine" }]) };
const TINY_ICON = bytes(infoHeader(1, 2, 32), u32(0xff000000, 0));
const decodeAll = (file) => file.resources.map((resource) => decodeResource(file, resource));

test.each([
  ["a dialog's header", 5, zeros(5), "bad-resource", "The dialog is cut short"],
  ["a menu's version", 4, u16(7, 0), "bad-resource", "unknown version 7"],
  [
    "a bottomless menu",
    4,
    bytes(u16(0, 0), repeated(u16(0x10, 0), 50_000)),
    "limit-exceeded",
    "64 levels",
  ],
  ["a string's length", 6, u16(500, 65), "bad-resource", "The string table is cut short"],
  ["half an accelerator", 9, u16(1, 2), "bad-resource", "cut short"],
  [
    "an endless message range",
    11,
    bytes(u32(1, 0, 0xffffffff, 16), u16(0, 0)),
    "bad-resource",
    "0 bytes",
  ],
  [
    "shared messages",
    11,
    bytes(u32(99), repeated(u32(0, 0, 1192), 99), u16(400, 1), zeros(396)),
    "bad-resource",
    "share",
  ],
  ["a font count", 7, u16(0xffff), "bad-resource", "cut short"],
  ["a manifest", 24, bytes("<a>"), "bad-resource", "not well-formed"],
  ["a group's missing image", 14, iconGroup([9]), "bad-resource", "image 9"],
  ["missing pixels", 2, infoHeader(4000, 4000, 32), "bad-resource", "cut short"],
  [
    "a palette's length",
    2,
    infoHeader(1, 1, 8, { colours: 0xffffffff }),
    "bad-resource",
    "cut short",
  ],
  [
    "a huge bitmap",
    2,
    infoHeader(0x7fffffff, 0x7fffffff, 32),
    "limit-exceeded",
    "2147483647×2147483647",
  ],
  [
    "a huge RLE bitmap",
    2,
    bytes(infoHeader(60_000, 60_000, 8, { compression: 1, colours: 1 }), u32(0), [0, 1]),
    "limit-exceeded",
    "60000×60000",
  ],
  ["a huge PNG", 3, pngFile(pngHeader(60_000, 60_000), zeros(5)), "limit-exceeded", "60000×60000"],
  ["a PNG's missing rows", 3, pngFile(pngHeader(9, 9), zeros(5)), "bad-resource", "cut short"],
])("%s gives one diagnostic, and the next resource decodes", (_, type, data, code, message) => {
  const file = parse(withResources([{ type, data }, GOOD]));
  const [bad] = file.resources;
  decodeAll(file);
  expect(decodeAll(file)[1].strings).toEqual([{ id: 16, text: "fine" }]);
  expect(file.diagnostics).toMatchObject([
    { code, severity: "error", message: expect.stringContaining(message) },
  ]);
  expect(file.diagnostics[0].message).toContain(`(${bad.typeName} 1, language 1033)`);
  expect(file.diagnostics[0].offset - bad.offset).toSatisfy((at) => at >= 0 && at <= data.length);
  expect(String(previewOf(file, bad))).toMatch(/^\(damaged\)/);
  const stored = resourceFiles(file, bad).at(-1);
  expect([stored.name.endsWith(".bin"), Buffer.compare(stored.bytes, data)]).toEqual([true, 0]);
});

test("what comes before the damage is kept", () => {
  expect(decodeLeaf({ type: 6, data: bytes(u16(1), utf16("a"), u16(9)) }).strings).toEqual([
    { id: 0, text: "a" },
  ]);
  const file = parse(
    withResources([
      { type: 3, name: 1, data: pngFile(pngHeader(9, 9), zeros(5)) },
      { type: 3, name: 2, data: TINY_ICON },
      { type: 14, data: iconGroup([1, 2, 3]) },
    ]),
  );
  expect(decodeAll(file)[2].images).toMatchObject([{ width: 1 }]);
  expect(mainIcon(file)).toMatchObject({ width: 1 });
});

test("a PNG is held to its first header", () => {
  const data = pngFile(
    bytes(pngHeader(1, 1), pngHeader(60_000, 60_000)),
    bytes([0, 1, 2, 3, 4], zeros(1 << 24)),
  );
  expect(decodeLeaf({ type: 3, data }).images).toMatchObject([
    { width: 1, rgba: Uint8Array.of(1, 2, 3, 4) },
  ]);
});

const sharing = (type: number, data: Uint8Array, count: number) =>
  parse(
    withResources(Array.from({ length: count }, (_, index) => ({ type, name: index + 1, data }))),
  );

test("leaves that share one blob cost a multiple of the file's size, and no more", () => {
  const data = encodeStrings([{ id: 0, text: "x".repeat(60_000) }]);
  const file = sharing(6, data, 4000);
  const allowed = (4 * 2 ** 20 + 4 * file.size) / data.length;
  expect(file.resources).toHaveLength(4000);
  expect(decodeAll(file).filter(({ kind }) => kind === "strings")).toHaveLength(
    Math.floor(allowed),
  );
  expect(
    file.resources.flatMap((resource) => resourceFiles(file, resource, { raw: true })),
  ).toHaveLength(Math.floor(allowed));
  expect(file.diagnostics[0].code).toBe("limit-exceeded");
  // A viewer asks for the same resource again and again.
  expect(decodeResource(file, file.resources[0]).kind).toBe("strings");
});

test("a group cannot multiply its images, nor small PNGs their pixels", () => {
  const image = bytes(infoHeader(256, 512, 32), zeros(256 * 264 * 4));
  const repeating = parse(
    withResources([
      { type: 3, data: image },
      { type: 14, data: iconGroup(new Array(5000).fill(1)) },
    ]),
  );
  expect(decodeAll(repeating).map(({ kind }) => kind)).toEqual(["icon", "unreadable"]);
  const claiming = sharing(3, pngFile(pngHeader(5000, 5000), zeros(5)), 50);
  expect(decodeAll(claiming).filter(({ kind }) => kind === "unreadable")).toHaveLength(48);
});

test("changed bytes never throw", () => {
  for (const original of [Uint8Array.from(readFileSync(SAMPLE)), fixture("resource-kinds.dll")]) {
    const places = parse(original).resources.map(({ offset, size }) =>
      fc.integer({ min: offset, max: offset + Math.min(size, 160) - 1 }),
    );
    const changes = fc.array(
      fc.tuple(fc.oneof(...places), fc.constantFrom(0, 1, 3, 0x10, 0x80, 0xff)),
      { minLength: 5, maxLength: 25, size: "max" },
    );
    let diagnostics = 0;
    fc.assert(
      fc.property(changes, (list) => {
        const file = parse(list.reduce((data, [at, byte]) => patched(data, at, [byte]), original));
        decodeAll(file);
        for (const resource of file.resources)
          [previewOf(file, resource), resourceFiles(file, resource)];
        diagnostics += file.diagnostics.length;
      }),
      { seed: 1993, numRuns: 40 },
    );
    expect(diagnostics).toBeGreaterThan(20);
  }
});
