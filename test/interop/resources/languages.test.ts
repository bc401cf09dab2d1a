import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { decodeAnsi } from "../../../src/resources/code-pages.js";
import { ansiCodePage, languageTag } from "../../../src/resources/languages.js";
import { PYTHON } from "../../support/corpus.js";
import { scratch } from "../../support/files.js";
import { tool } from "../../support/run.js";
import { wine } from "../../support/wine.js";

test("tags and ANSI code pages equal those that Wine's kernel32 gives", () => {
  const program = join(scratch(), "locales.exe");
  const source = fileURLToPath(new URL("locales.c", import.meta.url));
  tool("x86_64-w64-mingw32-gcc", ["-D_WIN32_WINNT=0x0a00", source, "-o", program]);
  const locales = wine([program])
    .stdout.trim()
    .split(/\r?\n/)
    .map((line) => line.split(" "))
    // The neutral ids stand for the user's own language, and "_tradnl" is no part of a tag.
    .filter(([id]) => ![0, 0x7f].includes(Number(id) & 0x3ff))
    .map(([id, tag, page]) => [
      Number(id),
      tag.replace("_tradnl", ""),
      Number(page) % 65001 || null,
    ]);
  expect(locales.length).toBeGreaterThan(400);
  expect(locales.map(([id]) => [id, languageTag(id), ansiCodePage(id)])).toEqual(locales);
});

const EVERY_CHARACTER = `
import json, sys, unicodedata
codes = [bytes([a]) for a in range(256)] + [bytes([a, b]) for a in range(129, 255) for b in range(64, 255)]
pairs = [(code.hex(), code.decode("cp" + sys.argv[1], "replace")) for code in codes]
print(json.dumps([(code, text) for code, text in pairs
    if len(text) == 1 and text != "\\ufffd" and unicodedata.category(text) not in ("Cc", "Co")]))
`;

test.each([874, 932, 936, 949, 950, 1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258])(
  "code page %i decodes as Python's codec does",
  (page) => {
    const pairs: string[][] = JSON.parse(tool(PYTHON, ["-c", EVERY_CHARACTER, String(page)]));
    // Python has the ETEN extension where Windows has private characters.
    const wrong = pairs.filter(
      ([code, text]) =>
        !(page === 950 && code >= "c6a1" && code < "c900") &&
        decodeAnsi(Buffer.from(code, "hex"), page) !== text,
    );
    expect(pairs.length).toBeGreaterThan(180);
    expect(wrong).toEqual([]);
  },
);
