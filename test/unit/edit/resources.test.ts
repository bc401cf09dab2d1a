import { describe, expect, test } from "vitest";
import { edit } from "../../../src/edit/index.js";
import { parse } from "../../../src/index.js";
import { decodeDib } from "../../../src/resources/dib.js";
import { decodeIconGroup } from "../../../src/resources/icons.js";
import { decodeManifest } from "../../../src/resources/manifest.js";
import { decodeVersion } from "../../../src/resources/version.js";
import { bytes, repeated, u16, utf16, zeros } from "../../support/assemble.js";
import { iconGroup, pngFile, pngHeader, withResources } from "../../support/resource-file.js";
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
  ])("%s is stored as typed, and as the numbers %s", (typed, numbers) => {
    const { version } = edited(sample(), (editor) => editor.setProductVersion(typed)).file;
    expect(version).toMatchObject({ fileVersion: "1.2.3.4", productVersion: numbers });
    expect(version.tables[0].strings).toMatchObject({
      ProductVersion: typed,
      ProductName: "pekit",
    });
  });

  test.each([
    ["v1.2", "does not start with"],
    ["", "does not start with"],
    ["1.70000", "at most 65535"],
  ])("the version '%s' is refused", (typed, cause) =>
    expect(() => edit(sample()).setFileVersion(typed)).toThrow(refusal("invalid-version", cause)),
  );

  test("keys are case-sensitive, and a value that is too long leaves no trace", () => {
    const editor = edit(sample());
    expect(editor.getVersionString("productname")).toBeNull();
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

describe("any resource", () => {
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
