/** `VerQueryValue`, under Wine, judges version edits of files that windres made. */
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { ROOT, scratch } from "../../support/files.js";
import { pekit, tool } from "../../support/run.js";
import { wine } from "../../support/wine.js";

const cwd = scratch();
const mingw = (name: string, args: string[], input?: string) =>
  tool(`x86_64-w64-mingw32-${name}`, args, { cwd, input });

const [DE, EN] = ["040704b0", "040904b0"];

function script(tables: string[], translations: string, key = "ProductName") {
  const blocks = tables.map((table) => `BLOCK "${table}" { VALUE "${key}", "old" }`).join("\n");
  const listed = translations && `BLOCK "VarFileInfo" { VALUE "Translation", ${translations} }`;
  return `1 VERSIONINFO FILEVERSION 1,0,0,0 { BLOCK "StringFileInfo" { ${blocks} } ${listed} }\n`;
}

const SCRIPTS = {
  plain: script([EN], "0x409, 1200"),
  "key-case": script([EN], "0x409, 1200", "OriginalFileName"),
  "no-translation": script([EN], ""),
  "wrong-translation": script([EN], "0x407, 1200"),
  "wrong-code-page": script([EN], "0x409, 1252"),
  "neutral-table": script(["000004b0"], "0, 1200"),
  "english-listed-first": script([DE, EN], "0x409, 1200, 0x407, 1200"),
  "german-listed-first": script([DE, EN], "0x407, 1200, 0x409, 1200"),
  "two-languages": `LANGUAGE 7, 1\n${script([DE], "0x407, 1200")}LANGUAGE 9, 1\n${script([EN], "0x409, 1200")}`,
  "no-version": '1 RCDATA { "x" }\n',
};

beforeAll(() => {
  const source = join(ROOT, "test/interop/edit/version-lookup.c");
  mingw("gcc", [source, "-lversion", "-o", "lookup.exe"]);
  mingw("gcc", ["-c", "-xc", "-", "-o", "main.o"], "int main(void) { return 0; }");
  for (const [name, text] of Object.entries(SCRIPTS)) {
    mingw("windres", ["-O", "coff", "-o", "rc.o"], text);
    mingw("gcc", ["-s", "main.o", "rc.o", "-o", `${name}.exe`]);
  }
});

function edit(name: string, ...changes: string[]) {
  const result = pekit(["edit", `${name}.exe`, "-o", "out.exe", ...changes], { cwd });
  expect(result.status, result.stderr).toBe(0);
  return result.stderr;
}

const lookUp = (...args: string[]) => wine(["lookup.exe", "out.exe", ...args], { cwd }).stdout;

test.each<[keyof typeof SCRIPTS, string, string]>([
  ["key-case", "-svs OriginalFilename new", "1.0.0.0 0409=new"],
  ["no-translation", "-svs ProductName new", "1.0.0.0 0409=new"],
  ["wrong-translation", "-svs ProductName new", "1.0.0.0 0409=new"],
  ["wrong-code-page", "-svs ProductName new", "1.0.0.0 0409=new"],
  ["no-version", "-svs ProductName new", "0.0.0.0 0409=new"],
  ["plain", "--language 0409 -svs ProductName new", "1.0.0.0 0409=new"],
  ["plain", "--language en -svs ProductName new", "1.0.0.0 0409=new"],
  ["neutral-table", "--language 0409 -svs ProductName new", "1.0.0.0 0409=new 0000=old"],
  ["english-listed-first", "-svs ProductName new", "1.0.0.0 0409=new 0407=new"],
  ["german-listed-first", "--language all -svs ProductName new", "1.0.0.0 0407=new 0409=new"],
])("%s, after %s", (name, changes, found) => {
  const words = changes.split(" ");
  expect(edit(name, ...words)).toBe("");
  expect(lookUp(words.at(-2))).toBe(found);
});

test.each([
  ["1,2,3,4", "1.2.3.4"],
  ["1, 2, 3, 4", "1.2.3.4"],
  ["v1.2.3", "1.2.3.0"],
])("the version %s is %s", (typed, numbers) => {
  edit("plain", "-sfv", typed);
  expect(lookUp("FileVersion")).toBe(`${numbers} 0409=${typed}`);
});

test("a table that keeps the old value is warned of", () => {
  expect(edit("german-listed-first", "-svs", "ProductName", "new")).toContain("--language all");
  expect(lookUp("ProductName")).toBe("1.0.0.0 0407=new 0409=old");
});

test("so is a language, and --language all changes it", () => {
  const both = () => ["407", "409"].map((language) => lookUp("FileVersion", language));
  expect(edit("two-languages", "-sfv", "2.0")).toContain("--language all");
  expect(both()).toEqual(["2.0.0.0 0407=2.0", "1.0.0.0 0409=(none)"]);
  expect(edit("two-languages", "--language", "all", "-sfv", "2.0")).toBe("");
  expect(both()).toEqual(["2.0.0.0 0407=2.0", "2.0.0.0 0409=2.0"]);
  expect(lookUp("FileVersion")).toBe("2.0.0.0 0409=2.0");
});
