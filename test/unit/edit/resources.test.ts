import { describe, expect, test } from "vitest";
import { edit } from "../../../src/edit/index.js";
import { parse } from "../../../src/index.js";
import { decodeDib } from "../../../src/resources/dib.js";
import { decodeIconGroup } from "../../../src/resources/icons.js";
import { decodeManifest } from "../../../src/resources/manifest.js";
import { decodeVersion } from "../../../src/resources/version.js";
import { bytes, repeated, u16, u32, utf16, zeros } from "../../support/assemble.js";
import {
  iconGroup,
  infoHeader,
  pngFile,
  pngHeader,
  withResources,
} from "../../support/resource-file.js";
import {
  dataOf,
  edited,
  icoFile,
  keysOf,
  manifest,
  program,
  refusal,
  sample,
  sound,
} from "./support.js";

const text = (data: Uint8Array) => Buffer.from(data).toString();

describe("version information", () => {
  test("is made where there is none: id 1, US English, UTF-16", () => {
    const { file } = edited(program({ characteristics: 0x2102 }), (editor) =>
      editor.setVersionString("ProductName", "Grüße 日本 😀"),
    );
    expect(keysOf(file)).toEqual(["10/1/1033", "16/1/1033"]);
    expect(file.version).toMatchObject({
      fixed: { fileTypeName: "DLL" },
      tables: [{ language: 1033, codePage: 1200, strings: { ProductName: "Grüße 日本 😀" } }],
      translations: [{ language: 1033, codePage: 1200 }],
    });
  });

  test.each([
    ["7", "7.0.0.0"],
    ["1.2.3-beta.4", "1.2.3.0"],
    ["65535.0.01.9.5", "65535.0.1.9"],
    ["1,2,3,4", "1.2.3.4"],
    ["1, 2, 3, 4", "1.2.3.4"],
    ["5,1", "5.1.0.0"],
    ["v1.2.3", "1.2.3.0"],
    ["V2.0-rc.1", "2.0.0.0"],
    ["1. 2. 3", "1.2.3.0"],
    ["１．２．３", "1.2.3.0"],
    ["1.2.3, 2024 edition", "1.2.3.0"],
    ["1.2.3+45", "1.2.3.0"],
    ["7-1", "7.0.0.0"],
    ["1.2.x", "1.2.0.0"],
  ])("%s is stored as typed, and as the numbers %s", (typed, numbers) => {
    const { version } = edited(sample(), (editor) => editor.setProductVersion(typed)).file;
    expect(version).toMatchObject({ fileVersion: "1.2.3.4", productVersion: numbers });
    expect(version.tables[0].strings).toMatchObject({
      ProductVersion: typed,
      ProductName: "pekit",
    });
  });

  test.each([
    ["latest", "does not start with"],
    ["1..2", "unclear after 1;"],
    ["1.2,3", "unclear after 1.2;"],
    ["1,2.3", "unclear after 1,2;"],
    ["1.-2", "unclear"],
    ["1_2_3", "unclear"],
    ["1 2 3 4", "unclear"],
    ["2024-05-01", "unclear"],
    ["0x10", "unclear"],
    ["", "does not start with"],
    ["1.70000", "at most 65535"],
  ])("the version '%s' is refused", (typed, cause) =>
    expect(() => edit(sample()).setFileVersion(typed)).toThrow(refusal("invalid-version", cause)),
  );

  test("a version that was read from a file loses its mark and line end", () => {
    const editor = edit(sample()).setFileVersion("\ufeff2.5\r\n");
    expect(editor.getVersionString("FileVersion")).toBe("2.5");
  });

  test("a value that is too long leaves no trace", () => {
    const editor = edit(sample());
    expect(() => editor.setVersionString("ProductName", "x".repeat(40000))).toThrow("65535");
    expect([editor.getVersionString("ProductName"), editor.finish().changes]).toEqual([
      "pekit",
      [],
    ]);
  });

  test("another language starts as a copy, and the lowest is the default", () => {
    const { file } = edited(sample(), (editor) =>
      editor
        .setVersionString("ProductName", "deutsch", 1031)
        .setVersionString("Comments", "lowest"),
    );
    const table = (key: string) =>
      decodeVersion(dataOf(file, key)).tables.map(({ key, strings }) => [
        key,
        strings.map(({ value }) => value).join(),
      ]);
    expect(table("16/1/1031")).toEqual([
      ["040704B0", "pekit sample program,1.2.3.4,deutsch,lowest"],
    ]);
    expect(table("16/1/1033")).toEqual([["040904B0", "pekit sample program,1.2.3.4,pekit"]]);
  });
});

test("a string goes into its block of sixteen, beside those that are there", () => {
  const { file, output } = edited(program(), (editor) =>
    editor.setString(17, "b").setString(31, "é"),
  );
  expect(dataOf(file, "6/2/1033")).toEqual(
    bytes(u16(0, 1), utf16("b"), zeros(26), u16(1), utf16("é")),
  );
  expect([17, 18].map((id) => edit(output).getString(id))).toEqual(["b", null]);
  expect(() => edit(output).setString(65536, "a")).toThrow(refusal("invalid-argument", "65535"));
});

describe("the icon", () => {
  async function withIcon(input: Uint8Array, icon: Uint8Array) {
    const editor = edit(input);
    await editor.setIcon(icon);
    const output = editor.finish().bytes();
    return { output, file: sound(output) };
  }
  const image = (shade: number) => icoFile([16], shade).subarray(22);
  const twoGroups = withResources([
    ...[1, 2, 3].map((name) => ({ type: 3, name, data: image(name) })),
    { type: 14, name: "MAIN", data: iconGroup([1, 2]) },
    { type: 14, name: 1, data: iconGroup([2, 3]) },
  ]);

  test("replaces the first group, and spares the images of the others", async () => {
    const { file, output } = await withIcon(twoGroups, icoFile([16, 32], 9));
    expect(decodeIconGroup(dataOf(file, "14/MAIN/1033")).entries).toMatchObject([
      { id: 1, width: 16, bitCount: 32, size: 1128 },
      { id: 4, width: 32 },
    ]);
    expect([1, 2, 3].map((id) => dataOf(file, `3/${id}/1033`))).toEqual([9, 2, 3].map(image));
    expect((await withIcon(output, icoFile([16, 32], 9))).output).toEqual(output);
    expect(keysOf((await withIcon(output, icoFile([16], 8))).file)).toEqual(
      keysOf(parse(twoGroups)),
    );
  });

  test.each([
    [300, [16, 24, 32, 48, 64, 128, 256]],
    [40, [16, 24, 32, 40]],
  ])("comes from a PNG of %i pixels in the usual sizes, never enlarged", async (width, sides) => {
    const orange = [255, 128, 0, 255];
    const row = bytes([0], repeated(bytes(orange), width));
    const { file } = await withIcon(
      program(),
      pngFile(pngHeader(width, width / 2), repeated(row, width / 2)),
    );
    expect(
      decodeIconGroup(dataOf(file, "14/1/1033")).entries.map(({ width, height }) => [
        width,
        height,
      ]),
    ).toEqual(sides.map((side) => [side, side]));
    const small = dataOf(file, "3/1/1033");
    const { rgba } = decodeDib(small, true);
    // Twice as wide as high: four clear rows, eight of colour, four clear.
    expect([3, 4, 11, 12].map((y) => [...rgba.subarray(y * 64, y * 64 + 4)])).toEqual([
      [0, 0, 0, 0],
      orange,
      orange,
      [0, 0, 0, 0],
    ]);
    expect([...small.subarray(40 + 1024 + 12, 40 + 1024 + 20)]).toEqual([
      255, 255, 0, 0, 0, 0, 0, 0,
    ]);
  });

  test.each([
    [bytes("\xff\xd8\xff\xe0"), "JPEG image"],
    [bytes(), "empty file"],
    [u16(0, 1, 0), "no images"],
    [icoFile([16], 1).subarray(0, 500), "damaged"],
    [pngFile(pngHeader(16, 16), zeros(3)), "damaged"],
  ])("is refused with the cause: %#", async (data, cause) => {
    await expect(edit(sample()).setIcon(data)).rejects.toThrow(refusal("invalid-icon", cause));
  });

  test("a removed group takes along the images that only it uses", () => {
    const { file } = edited(twoGroups, (editor) =>
      editor.removeResources({ type: "GROUP_ICON", name: "main" }),
    );
    expect(keysOf(file)).toEqual(["3/2/1033", "3/3/1033", "14/1/1033"]);
  });

  test("a copied group gets ids that are free", async () => {
    const donor = (await withIcon(sample(), icoFile([16, 32], 9))).output;
    const { file } = edited(twoGroups, (editor) => editor.copyResources(donor));
    expect(decodeIconGroup(dataOf(file, "14/1/1033")).entries.map(({ id }) => id)).toEqual([3, 4]);
    expect([1, 2, 3].map((id) => dataOf(file, `3/${id}/1033`))).toEqual([1, 2, 9].map(image));
    expect(file.version.fileVersion).toBe("1.2.3.4");
  });
});

describe("the manifest", () => {
  const source = manifest("\n<description>Grüße</description>\n");
  const stored = (input: Uint8Array, change) =>
    text(dataOf(edited(input, change).file, "24/1/1033"));
  const having = (content: string, language = 1033) =>
    withResources([{ type: 24, language, data: Buffer.from(content) }]);
  const labelled = source.replace("UTF-8", "utf-16");

  test.each([
    ["text", source],
    ["UTF-8", Buffer.from(source)],
    ["UTF-8 with a mark", Buffer.from(`\ufeff${source}`)],
    ["UTF-16 that says UTF-8", utf16(`\ufeff${source}`)],
    ["UTF-16", utf16(`\ufeff${labelled}`)],
    ["big-endian UTF-16", Buffer.from(`\ufeff${labelled}`, "utf16le").swap16()],
    ["blank lines first", Buffer.from(`\r\n\r\n${source}`)],
  ])("is stored alike from %s", (_, saved) => {
    expect(stored(sample(), (editor) => editor.setManifest(saved))).toBe(source);
  });

  test("no-break spaces between elements become spaces, and those in text stay", () => {
    const pasted = (indent: string) => manifest(`\n${indent}<description>a\u00a0b</description>`);
    expect(stored(sample(), (editor) => editor.setManifest(pasted("\u00a0")))).toBe(pasted(" "));
  });

  const saved = (label: string, ...description: number[]) => {
    const [before, after] = source.replace("UTF-8", label).split("Grüße");
    return bytes(before, description, after);
  };

  test.each([
    ["ISO-8859-1", [0xe9, 0x80], "é€", []],
    ["windows-1252", [0xc3, 0xa9, 0xe9], "Ã©é", []],
    ["Shift_JIS", [0x93, 0xfa], "日", []],
    ["UTF-8", [0xef, 0xbf, 0xbd], "\ufffd", []],
    ["UTF-8", [0xe9], "é", ["manifest-encoding"]],
  ])("that says %s and holds %j is read as %s", (label, description, meant, expected) => {
    const { file, warnings } = edited(sample(), (editor) =>
      editor.setManifest(saved(label, ...description)),
    );
    expect([text(dataOf(file, "24/1/1033")), warnings]).toEqual([
      source.replace("Grüße", meant),
      expected,
    ]);
  });

  const stray = saved("UTF-8", 0xc3, 0xa9, 0x20, 0xe9);

  test.each([
    [stray, `0xe9 at line 3, column 16 (offset ${stray.indexOf(0xe9)}) is not UTF-8`],
    [bytes("\xef\xbb\xbf", saved("UTF-8", 0xe9)), "0xe9 at line 3, column 14"],
    [saved("Shift_JIS", 0x93, 0xfa, 0x93), "0x93 at line 3, column 15"],
    [saved("klingon", 0xe9), "unknown encoding klingon"],
    [u32(0xfeff, 0x3c), "UTF-32"],
  ])("with a byte that is no character is refused: %#", (given, cause) => {
    const refused = refusal("invalid-manifest", cause);
    expect(() => edit(sample()).setManifest(given)).toThrow(refused);
    expect(() => edit(sample()).setResource({ type: 24, name: 1 }, given)).toThrow(refused);
  });

  test("a new level does not store U+FFFD for a stray byte of the old manifest", () => {
    expect(() =>
      edit(withResources([{ type: 24, data: stray }])).setExecutionLevel("asInvoker"),
    ).toThrow(refusal("invalid-manifest", "0xe9"));
  });

  test.each([
    [[], [2], []],
    [[3], [3], []],
    [[1, 2], [1, 2], []],
    [[1], [1], ["manifest-id"]],
  ])("a DLL with the ids %j ends with %j", (before, after, expected) => {
    const editor = edit(program({ characteristics: 0x2102 })).removeResources({});
    for (const name of before) editor.setResource({ type: 24, name }, bytes(manifest()));
    const { file, warnings } = edited(editor.finish().bytes(), (dll) => dll.setManifest(source));
    expect([file.resources.map(({ name }) => name), warnings]).toEqual([after, expected]);
    expect(text(dataOf(file, `24/${after.at(-1)}/1033`))).toBe(source);
  });

  test("a level alone gives a DLL the id 2 too", () => {
    const { file } = edited(program({ characteristics: 0x2102 }), (editor) =>
      editor.setExecutionLevel("asInvoker"),
    );
    expect(keysOf(file)).toContain("24/2/1033");
  });

  test("replaces one in another language, since Windows refuses two", () => {
    expect(
      keysOf(edited(having(manifest(), 0), (editor) => editor.setManifest(source)).file),
    ).toEqual(["24/1/1033"]);
  });

  test.each([
    ["", "empty"],
    [source.replace("</description>", ""), "line 4"],
    ["<html/>", "<html>"],
    ['<assembly manifestVersion="1.0"/>', "xmlns"],
    [source.replace(' manifestVersion="1.0"', ""), "manifestVersion"],
  ])("is refused with the cause: %#", (given, cause) => {
    expect(() => edit(sample()).setManifest(given)).toThrow(refusal("invalid-manifest", cause));
  });

  test("warns of what the old one had that a program needs to start", () => {
    const needs = manifest(
      '<dependency><dependentAssembly><assemblyIdentity name="Microsoft.Windows.Common-Controls"/></dependentAssembly></dependency>' +
        '<compatibility><application><supportedOS Id="{8e0f7a12-bfb3-4fe8-b9a5-48fd50a15a9a}"/></application></compatibility>',
    );
    const warnings = (change) =>
      change(edit(having(needs)))
        .finish()
        .warnings.map(({ message }) => message);
    expect(warnings((editor) => editor.setManifest(source))).toEqual([
      expect.stringContaining("Common-Controls"),
      expect.stringContaining("supportedOS"),
    ]);
    expect(warnings((editor) => editor.setExecutionLevel("asInvoker"))).toEqual([]);
  });

  test("a new level changes that attribute alone", () => {
    const request = (level: string) =>
      manifest(
        `\r\n<!-- 😀 level="asInvoker" --><v3:trustInfo xmlns:v3="urn:schemas-microsoft-com:asm.v3"><v3:security><v3:requestedPrivileges>\r\n<v3:requestedExecutionLevel\r\n  uiAccess="false"\r\n  level = '${level}'\r\n/></v3:requestedPrivileges></v3:security></v3:trustInfo>`,
      );
    expect(
      stored(having(request("asInvoker")), (editor) =>
        editor.setExecutionLevel("highestAvailable"),
      ),
    ).toBe(request("highestAvailable"));
  });

  test.each([
    ["no manifest", sample()],
    ["no trustInfo", having(source)],
    [
      "an empty security element",
      having(
        manifest(
          '<t:trustInfo xmlns:t="urn:schemas-microsoft-com:asm.v2"><t:security /></t:trustInfo>',
        ),
      ),
    ],
    ["a linker's padding", having(`${source}PADDINGXX`)],
  ])("a level is added to a file with %s", (_, input) => {
    const xml = stored(input, (editor) => editor.setExecutionLevel("requireAdministrator"));
    expect(decodeManifest(Buffer.from(xml))).toMatchObject({
      executionLevel: "requireAdministrator",
      uiAccess: false,
    });
    expect(xml.match(/<(t:)?trustInfo/g)).toHaveLength(1);
  });

  test("an unknown level is refused", () => {
    expect(() => edit(sample()).setExecutionLevel("admin")).toThrow(
      refusal("invalid-level", "requireAdministrator"),
    );
  });
});

describe("a .bmp file", () => {
  const bmp = (offBits: number, ...parts: Uint8Array[]) =>
    bytes("BM", u32(0, 0, offBits), ...parts);
  const stored = (file: Uint8Array) =>
    dataOf(
      edited(program(), (editor) => editor.setResource({ type: "BITMAP", name: 1 }, file)).file,
      "2/1/1033",
    );
  const RED = bytes([0, 0, 255, 0]);
  const [direct, indexed] = [infoHeader(1, 1, 24), infoHeader(1, 1, 1)];
  const palette = bytes(RED, zeros(4));

  test.each([
    ["no gap", bmp(54, direct, RED), bytes(direct, RED)],
    ["a gap before its pixels", bmp(58, direct, zeros(4), RED), bytes(direct, RED)],
    ["half a palette", bmp(58, indexed, RED, u32(1)), bytes(indexed, palette, u32(1))],
    ["an uncounted palette", bmp(54, indexed, palette, u32(1)), bytes(indexed, palette, u32(1))],
  ])("with %s is stored packed", (_, file, packed) => expect(stored(file)).toEqual(packed));

  test("keeps its colour profile within reach", () => {
    const header = (profileAt: number) =>
      bytes(infoHeader(1, 1, 24, { size: 124 }), zeros(72), u32(profileAt, 3, 0));
    expect(stored(bmp(146, header(136), zeros(8), RED, bytes("icc")))).toEqual(
      bytes(header(128), RED, "icc"),
    );
  });

  test.each([56, 5000])("whose pixels start at %i, too late to fit, is refused", (offBits) => {
    expect(() => stored(bmp(offBits, direct, RED))).toThrow(refusal("bad-resource", "bitmap"));
  });
});

test("HIGH_ENTROPY_VA can be set on an any-CPU .NET program, and on no other PE32 file", () => {
  const managed = (flags: number) =>
    program({
      dllCharacteristics: 0x140,
      sections: [{ name: ".clr", data: bytes(u32(72), u16(2, 5), u32(0, 0, flags), zeros(52)) }],
      directories: { clr: [0x3000, 72] },
    });
  const set = (input: Uint8Array) =>
    parse(edit(input).setDllCharacteristic("HIGH_ENTROPY_VA", true).finish().bytes());
  expect(set(managed(1)).optionalHeader.dllCharacteristics).toBe(0x160);
  expect(() => set(managed(3))).toThrow(refusal("unsupported", "32-bit"));
});

describe("any resource", () => {
  test("an .ico file is no ICON, but a cursor's image may start like a .cur file", () => {
    const editor = edit(program());
    expect(() => editor.setResource({ type: "ICON", name: 1 }, icoFile([16], 1))).toThrow(
      refusal("invalid-icon", "GROUP_ICON"),
    );
    editor.setResource({ type: "CURSOR", name: 1 }, bytes(u16(0, 2), infoHeader(1, 2, 1)));
    editor.setResource({ type: "group-icon", name: 1 }, icoFile([16], 1));
    expect([1, 14].map((type) => editor.hasResource({ type }))).toEqual([true, true]);
  });

  test("is added, replaced and removed by type, name and language", () => {
    const { file } = edited(program(), (editor) =>
      editor
        .setResource({ type: "rcdata", name: "1" }, bytes("replaced"))
        .setResource({ type: "Config", name: "a/b.json", language: 0 }, bytes("{}"))
        .setResource({ type: 10, name: 1, language: 1031 }, bytes("de"))
        .setResource({ type: 10, name: 1, language: 1036 }, bytes("fr"))
        .setResource({ type: "BITMAP", name: 1 }, bytes("BM", zeros(12), "dib"))
        .removeResources({ type: "RT_RCDATA", language: 1031 }),
    );
    expect(keysOf(file).map((key) => [key, text(dataOf(file, key))])).toEqual([
      ["CONFIG/A/B.JSON/0", "{}"],
      ["2/1/1033", "dib"],
      ["10/1/1033", "replaced"],
      ["10/1/1036", "fr"],
    ]);
  });

  test("that is not there cannot be removed or copied", () => {
    expect(() => edit(sample()).removeResources({ type: "MENU" })).toThrow(
      refusal("no-such-resource", "MENU"),
    );
    expect(() => edit(sample()).copyResources(program(), { type: 16 })).toThrow(
      refusal("no-such-resource", "VERSION"),
    );
  });
});
