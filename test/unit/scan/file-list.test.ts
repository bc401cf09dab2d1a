import { expect, test } from "vitest";
import { parseFileList } from "../../../src/node/file-list.js";

const PATHS = ["bin/a.exe", "程序/b c.dll", "😀.sys"];
const lines = (end: string) => PATHS.join(end) + end;
const utf16 = (text: string) => Buffer.from(text, "utf16le");

function parse(content: string | Uint8Array, step = 3) {
  const all = Buffer.from(content);
  function* pieces() {
    for (let at = 0; at < all.length; at += step) yield all.subarray(at, at + step);
  }
  return [...parseFileList(pieces())];
}

test.each([
  ["LF", lines("\n")],
  ["no last line end", PATHS.join("\n")],
  ["CRLF and a BOM", `\ufeff${lines("\r\n")}`],
  ["CR", lines("\r")],
  ["NUL", lines("\0")],
  ["UTF-16 as PowerShell writes it", utf16(`\ufeff\r\n${lines("   \r\n")}\r\n`)],
  ["UTF-16 with no mark", utf16(lines("\r\n"))],
  ["UTF-16 big-endian", utf16(`\ufeff${lines("\n")}`).swap16()],
  ["UTF-16 big-endian with no mark", utf16(lines("\n")).swap16()],
  ["UTF-16 and NUL", utf16(`\ufeff${lines("\0")}`)],
  ["quotes", PATHS.map((path) => `"${path}"\n`).join("")],
])("reads a list with %s", (_, content) => {
  expect(parse(content)).toEqual(PATHS);
});

test("a NUL-separated name may hold a line end, and may be one letter", () => {
  expect(parse("a\nb\0c\0")).toEqual(["a\nb", "c"]);
  expect(parse("a\0b\0c\0d\0e\0")).toEqual([..."abcde"]);
});

test("a long list is split across pieces, in the middle of characters", () => {
  const many = Array(2000).fill(PATHS).flat();
  expect(parse(utf16(`\ufeff${many.join("\r\n")}`), 1001)).toEqual(many);
});

test("a file that is no list is refused", () => {
  expect(() => parse("x".repeat(200_000), 65_536)).toThrow(/no list of files/);
});
