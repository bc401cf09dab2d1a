import { describe, expect, test } from "vitest";
import { edit, matchDebug, rebase, splitDebug } from "../../../src/edit/index.js";
import { parse } from "../../../src/index.js";
import { assemblePe, bytes, padded, patched, u16, u32, zeros } from "../../support/assemble.js";
import { fixture } from "../../support/files.js";
import { CODE, refusal, sample, sound } from "./support.js";

function split(input: Uint8Array, name = "app.dbg") {
  const result = splitDebug(input, name);
  const [imageBytes, dbgBytes] = [result.image.bytes(), result.dbg.bytes()];
  const [before, image, dbg] = [parse(input), sound(imageBytes), parse(dbgBytes)];
  expect(dbg.validate()).toEqual([]);
  expect(matchDebug(imageBytes, dbgBytes)).toEqual({ matches: true, differences: [] });
  expect(image.fileHeader.characteristicsNames).toContain("DEBUG_STRIPPED");
  expect(image.debug[0].details).toMatchObject({ kind: "misc", unicode: false, name });
  expect([image.symbols, image.lineNumbers]).toEqual([[], []]);
  expect([dbg.symbols, dbg.lineNumbers]).toEqual([before.symbols, before.lineNumbers]);
  expect(splitDebug(imageBytes, name)).toBeNull();
  return { before, image, dbg, imageBytes, dbgBytes };
}

const contents = (file) =>
  file.debug.map((entry) => [entry.type, entry.timeDateStamp, file.debugData(entry)]);
const SYMBOLS = bytes(u32(0, 4, 0x1000), u16(1, 0x20), [2, 0], u32(4 + 15), "_a_long_symbol\0");
const LINES = bytes(u32(0), u16(0), u32(0x1002), u16(12));

/** As Microsoft's linkers of the 1990s left it: all debug data after the sections. */
function oldImage(overlay = bytes()) {
  const blocks: [number, Uint8Array][] = [
    [4, bytes(u32(1, 24, 0), padded("app.exe", 12))],
    [1, bytes(u32(1, 32 + LINES.length, 2, 32, 0x1000, 0x1004, 0, 0), LINES, SYMBOLS, [0])],
    [3, bytes(u32(0x1000, 4, 1), u16(2, 3))],
    [2, bytes("NB09", u32(8), "symbols!")],
    [77, bytes("odd")],
  ];
  let offset = 0x800;
  const entries = blocks.map(([type, data]) => {
    offset += data.length;
    return bytes(u32(0, 0x2fc29015, 0, type, data.length, 0, offset - data.length));
  });
  return assemblePe({
    timeDateStamp: 0x2fc29015,
    sections: [CODE, { name: ".rdata", data: bytes(...entries) }],
    directories: { debug: [0x2000, 28 * entries.length] },
    symbolTable: [0x800 + 24 + 32 + LINES.length, 1],
    overlay: bytes(...blocks.map(([, data]) => data), overlay),
  });
}

test("every entry of an old Microsoft image moves, unknown ones too", () => {
  const { before, image, dbg, imageBytes, dbgBytes } = split(oldImage(), "exe\\app.dbg");
  expect(contents(dbg)).toEqual(contents(before));
  expect(dbg.symbols).toMatchObject([{ name: "_a_long_symbol" }]);
  expect([image.debug.length, image.fileHeader.pointerToSymbolTable, imageBytes.length]).toEqual([
    1,
    0,
    0x800 + 24,
  ]);
  expect(dbgBytes.subarray(0, 48)).toEqual(
    bytes(
      "DI",
      u16(0, 0x14c, 0x102),
      u32(0x2fc29015, image.optionalHeader.checkSum, 0x400000, 0x3000, 2, 0, 140, 0x1000, 0, 0),
    ),
  );
  expect(dbgBytes.subarray(48, 128)).toEqual(oldImage().subarray(0x138, 0x138 + 80));
});

test("an overlay after the debug data stays", () => {
  const { image, imageBytes } = split(oldImage(bytes("PK\x03\x04")));
  expect(imageBytes.subarray(image.overlay.offset)).toEqual(bytes("PK\x03\x04"));
});

test("a MinGW image gets a COFF entry made for it, and keeps its long section names", () => {
  const { before, image, dbg } = split(fixture("mingw-long-section-names.exe"));
  expect(dbg.debug.map(({ typeName }) => typeName)).toEqual(["COFF"]);
  expect(dbg.symbols.length).toBeGreaterThan(20);
  expect(image.sections.map(({ name }) => name)).toEqual(before.sections.map(({ name }) => name));
  expect([image.overlay, image.size < before.size]).toEqual([null, true]);
});

test("with no room for a debug directory it gets a section, and the sections' line numbers move", () => {
  const plain = assemblePe({
    sections: [CODE],
    symbolTable: [0x600 + LINES.length, 1],
    overlay: bytes(LINES, SYMBOLS),
  });
  const { image, dbg } = split(patched(plain, 0x138 + 28, bytes(u32(0x600), u16(0, 2))));
  expect(dbg.lineNumbers).toHaveLength(2);
  expect(image.sections).toMatchObject([
    { pointerToLinenumbers: 0, numberOfLinenumbers: 0 },
    { name: ".debug" },
  ]);
});

test("mapped data is blanked, the loader's CET entry stays, and an overlay still follows the sections", () => {
  const input = bytes(fixture("debug-mapped-cet-x86.exe"), "PK\x03\x04");
  const { before, image, dbg, imageBytes } = split(input);
  expect(contents(dbg)).toEqual(contents(before));
  expect(dbg.pdb.path).toBe("secret-name.pdb");
  expect(Buffer.from(imageBytes).includes("secret-name")).toBe(false);
  expect(image.debug[1].details.flagsNames).toEqual(["CET_COMPAT"]);
  expect(image.overlay).toEqual(before.overlay);
});

test("the .DBG file lists the exported names", () => {
  const library = fixture("rebase-x86-at-10000000.dll");
  const header = parse(library).dosHeader.eLfanew + 12;
  expect(
    split(bytes(patched(library, header, u32(library.length, 1)), SYMBOLS)).dbg.exportedNames,
  ).toEqual(["start"]);
});

test("an image with no debug data gives null; a 64-bit or damaged one is refused", () => {
  expect(splitDebug(assemblePe({ sections: [CODE] }), "a.dbg")).toBeNull();
  expect(() => splitDebug(sample(), "a.dbg")).toThrow(
    refusal("unsupported-format", "no 64-bit form"),
  );
  expect(() => splitDebug(oldImage().subarray(0, -20), "a.dbg")).toThrow(
    refusal("damaged", "past the end"),
  );
});

describe("an image and a .DBG file", () => {
  const { imageBytes, dbgBytes } = split(oldImage());
  const verdict = (image: Uint8Array, dbg = dbgBytes) => {
    const { matches, differences } = matchDebug(image, dbg);
    return [matches, differences.filter(({ isMismatch }) => isMismatch).map(({ field }) => field)];
  };

  test("still match after a resource edit", () => {
    expect(verdict(edit(imageBytes).setFileVersion("2").finish().bytes())).toEqual([true, []]);
  });

  test("do not match after a rebase, or when the file says so", () => {
    expect(verdict(rebase(imageBytes, 0x500000n).bytes())).toEqual([
      false,
      ["timeDateStamp", "imageBase"],
    ]);
    expect(verdict(imageBytes, patched(dbgBytes, 2, u16(0x8000)))).toEqual([false, ["flags"]]);
  });

  test("are told apart by the checksum where the stamp is zero", () => {
    const [image, dbg] = [patched(imageBytes, 0x48, zeros(4)), patched(dbgBytes, 8, zeros(8))];
    expect(verdict(image, dbg)).toEqual([false, ["checkSum"]]);
  });
});
