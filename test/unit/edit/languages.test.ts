import { describe, expect, test } from "vitest";
import { type Editor, edit } from "../../../src/edit/index.js";
import { parseLanguage } from "../../../src/resources/languages.js";
import { encodeStrings } from "../../../src/resources/strings.js";
import { decodeVersion, emptyVersionInfo, encodeVersion } from "../../../src/resources/version.js";
import { bytes } from "../../support/assemble.js";
import { iconGroup, withResources } from "../../support/resource-file.js";
import { dataOf, edited, icoFile, keysOf, refusal, sound } from "./support.js";

const [DE, EN] = ["040704b0", "040904b0"];

/** Each table has one string, "old". A translation is spelled as a table's key. */
function version(tables: string[], translations: string[], key = "ProductName") {
  return encodeVersion({
    ...emptyVersionInfo(),
    tables: tables.map((table) => ({ key: table, strings: [{ key, value: "old" }] })),
    translations: translations.map((text) => ({
      language: Number.parseInt(text.slice(0, 4), 16),
      codePage: Number.parseInt(text.slice(4), 16),
    })),
  });
}

const having = (data: Uint8Array) => withResources([{ type: 16, data }]);

describe("a version edit can be looked up", () => {
  function afterEdit(data: Uint8Array, language?: number | "all") {
    const { file, warnings } = edited(having(data), (editor) =>
      editor.setVersionString("ProductName", "new", language),
    );
    const { tables, translations } = decodeVersion(dataOf(file, "16/1/1033"));
    const word = (value: number) => value.toString(16).padStart(4, "0");
    return {
      tables: tables.map(({ key, strings }) =>
        [key.toLowerCase(), ...strings.map(({ value }) => value)].join(" "),
      ),
      listed: translations.map(({ language, codePage }) => word(language) + word(codePage)),
      warnings,
    };
  }

  test("a key in another case is the same key", () => {
    const data = version([EN], [EN], "Productname");
    expect(afterEdit(data).tables).toEqual([`${EN} new`]);
    expect(edit(having(data)).getVersionString("PRODUCTNAME")).toBe("old");
  });

  test.each([
    ["none", [], [EN]],
    ["another language", [DE], [EN]],
    ["another code page", ["040904e4"], [EN]],
    ["a wrong one first", [DE, EN], [EN]],
    ["a spare one last", [EN, DE], [EN, DE]],
  ])("with the translation being %s", (_, before, listed) => {
    expect(afterEdit(version([EN], before))).toEqual({
      tables: [`${EN} new`],
      listed,
      warnings: [],
    });
  });

  test("a table whose key is no translation gets one", () => {
    expect(afterEdit(version(["0409"], []))).toMatchObject({ tables: [`${EN} new`], listed: [EN] });
  });

  test.each([
    [[DE, EN], [EN, DE], undefined, ["new", "new"], []],
    [[DE, EN], [DE, EN], undefined, ["new", "old"], ["languages-left"]],
    [[DE, EN], [DE, EN], "all", ["new", "new"], []],
    [[DE, EN], [DE, EN], 1033, ["old", "new"], []],
    [[EN, "040904e4"], [EN], 1033, ["new", "new"], []],
  ] as const)("tables %j, listed as %j, in %s", (tables, listed, language, values, warnings) => {
    expect(afterEdit(version([...tables], [...listed]), language)).toMatchObject({
      tables: tables.map((key, index) => `${key} ${values[index]}`),
      warnings,
    });
  });

  test("a new table in the resource's own language is listed first", () => {
    expect(afterEdit(version(["000004b0"], ["000004b0"]), 1033).listed).toEqual([EN, "000004b0"]);
  });

  test("a key with a backslash is refused", () => {
    expect(() => edit(having(version([EN], [EN]))).setVersionString("a\\b", "c")).toThrow(
      refusal("invalid-argument", "backslash"),
    );
  });
});

describe("a file in two languages", () => {
  const input = withResources(
    [3, 6, 10, 14, 16].flatMap((type) =>
      [1031, 1033].map((language) => {
        const table = language === 1031 ? DE : EN;
        const data = {
          3: icoFile([16], 1).subarray(22),
          6: encodeStrings([{ id: 1, text: "old" }]),
          10: bytes("old"),
          14: iconGroup([1]),
          16: version([table], [table]),
        }[type];
        return { type, language, data };
      }),
    ),
  );
  type Change = (editor: Editor, language?: number | "all") => unknown;
  const holds = (type: number, text: string, encoding?: "utf16le") => (file, language: number) =>
    file.resources.some(
      (resource) =>
        resource.type === type &&
        resource.language === language &&
        Buffer.from(file.resourceData(resource)).includes(text, 0, encoding),
    );
  const KINDS: [string, Change, ReturnType<typeof holds>][] = [
    ["a version", (e, language) => e.setFileVersion("2.0", language), holds(16, "2.0", "utf16le")],
    [
      "a version string",
      (e, language) => e.setVersionString("ProductName", "new", language),
      holds(16, "new", "utf16le"),
    ],
    ["a string", (e, language) => e.setString(1, "new", language), holds(6, "new", "utf16le")],
    ["the icon", (e, language) => e.setIcon(icoFile([16], 0x41), language), holds(3, "AAAA")],
    [
      "a resource",
      (e, language) => e.setResource({ type: 10, name: 1, language }, bytes("new")),
      holds(10, "new"),
    ],
  ];

  describe.each(KINDS)("%s", (_, change, isNew) => {
    async function outcome(from: Uint8Array, ...languages: (number | "all" | undefined)[]) {
      const editor = edit(from);
      for (const language of languages) await change(editor, language);
      const result = editor.finish();
      const file = sound(result.bytes());
      return {
        output: result.bytes(),
        changed: [1031, 1033].filter((language) => isNew(file, language)),
        warnings: result.warnings.map(({ message }) => message),
      };
    }

    test("goes to the lowest, with a warning, even when that has it already", async () => {
      const expected = {
        changed: [1031],
        warnings: [expect.stringMatching(/en-US.*--language all/)],
      };
      const first = await outcome(input, undefined);
      expect(first).toMatchObject(expected);
      expect(await outcome(first.output, undefined)).toMatchObject(expected);
    });

    test.each([[["all"]], [[undefined, 1033]], [[1033, 1031]], [[1033, undefined]]] as const)(
      "goes to both with %j, and no warning",
      async (languages) => {
        expect(await outcome(input, ...languages)).toMatchObject({
          changed: [1031, 1033],
          warnings: [],
        });
      },
    );
  });

  test("a named language warns of a version, but not of text, which is translated", () => {
    const warnings = (change: Change) => edited(input, change).warnings;
    expect(warnings((editor) => editor.setFileVersion("2", 1033))).toEqual(["languages-left"]);
    expect(warnings((editor) => editor.setString(1, "new", 1033))).toEqual([]);
  });

  test("a language that is removed afterwards is not left behind", () => {
    const { warnings } = edited(input, (editor) =>
      editor.setFileVersion("2").removeResources({ language: 1033 }),
    );
    expect(warnings).toEqual([]);
  });

  test("all adds no block of strings that would hide another language's", () => {
    const { file } = edited(input, (editor) =>
      editor.setString(16, "a", 1033).setString(17, "b", "all").setString(32, "c", "all"),
    );
    expect(keysOf(file).filter((key) => /^6\/[23]/.test(key))).toEqual([
      "6/2/1033",
      "6/3/1031",
      "6/3/1033",
    ]);
  });
});

test.each([
  ["0409", 0x409],
  ["040C", 0x40c],
  ["100c", 0x100c],
  ["0000", 0],
  ["040904B0", 0x409],
  ["000004b0", 0],
  ["00000409", 0x409],
  ["1033", 1033],
  ["01033", 1033],
  [" en-US\r", 1033],
  ["face", null],
])("the language %j is %s", (text, id) => expect(parseLanguage(text)).toBe(id));
