import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { edit } from "../../../src/edit/index.js";
import { mainIcon } from "../../../src/executable/resources.js";
import { type Executable, parse } from "../../../src/index.js";
import { bytes, patched, u16, u32, zeros } from "../../support/assemble.js";
import { fixture, fixturePath, SAMPLE, scratch } from "../../support/files.js";
import { resEntry, resFile } from "../../support/resource-file.js";
import { jsonLines, pekit } from "../../support/run.js";
import { dataOf, keysOf, refusal } from "../edit/support.js";

const BLUE = [0, 0, 255, 255];
const textOf = (data: Uint8Array) => Buffer.from(data).toString();
const contents = (file: Executable) =>
  file.resources.map((each) => textOf(file.resourceData(each)));
const problems = (file: Executable) => file.validate().map(({ code }) => code);

// The expected values are those of fixtures/src/unlinked/unlinked.rc.
describe.each([
  ["unlinked.res", "res"],
  ["unlinked-windres.o", "coff"],
  ["unlinked-cvtres.obj", "coff"],
])("%s", (name, format) => {
  const path = fixturePath(name);

  test("has the script's resources, in a linker's order", () => {
    const file = parse(fixture(name));
    expect(file.format).toBe(format);
    expect(file.resources.map(({ type, name }) => `${type}/${name}`).join(" ")).toBe(
      "NOTES/AB 3/1 3/2 3/3 6/1 10/7 10/7 14/APP 14/9 16/1 24/1",
    );
    expect(textOf(dataOf(file, "10/7/1031"))).toBe("sieben");
    expect(textOf(dataOf(file, "10/7/1033"))).toBe("seven");
    expect(file.version?.fileVersion).toBe("4.3.2.1");
    // APP comes after 9 in the script, and before it in a program.
    expect([...(mainIcon(file)?.rgba.subarray(0, 4) ?? [])]).toEqual(BLUE);
    expect(file.validate()).toEqual([]);
  });

  test("the commands that read resources work", () => {
    const folder = scratch();
    expect(pekit([path]).stdout).toMatch(/Resources +11: NOTES/);
    expect(pekit(["version", path]).stdout).toMatch(/ProductName +Unlinked/);
    expect(pekit(["manifest", path]).stdout).toContain("<assembly");
    const offset = Buffer.from(fixture(name)).indexOf("sieben").toString(16);
    expect(pekit(["dump", path]).stdout).toMatch(new RegExp(`de-DE +0x0*${offset} +6`));
    expect(jsonLines(pekit(["scan", path]).stdout)).toMatchObject([
      { format, productName: "Unlinked", diagnostics: [] },
    ]);
    pekit(["extract", path, "--type", "rcdata", "-o", folder]);
    expect(readFileSync(join(folder, "rcdata-7-de-DE.txt"), "utf8")).toBe("sieben");
  });

  test("copying brings each icon group's images, and leaves the program's own", () => {
    const program = parse(readFileSync(SAMPLE));
    const copy = parse(edit(readFileSync(SAMPLE)).copyResources(fixture(name)).finish().bytes());
    const images = (file: Executable) =>
      contents(file).filter((_, at) => file.resources[at].type === 3);
    expect(images(copy)).toEqual([...images(program), ...images(copy).slice(-3)]);
    expect(images(copy).slice(-3).sort()).toEqual(images(parse(fixture(name))).sort());
    expect([...(mainIcon(copy)?.rgba.subarray(0, 4) ?? [])]).toEqual(BLUE);
    expect(copy.version?.fileVersion).toBe("4.3.2.1");
    expect(copy.validate()).toEqual([]);
  });

  test("--copy-resource takes one type", () => {
    const target = join(scratch(), "app.exe");
    copyFileSync(fixturePath("version-only-x64.exe"), target);
    expect(pekit(["edit", target, "--copy-resource", "RCDATA/7", path]).status).toBe(0);
    expect(keysOf(parse(readFileSync(target)))).toEqual(["10/7/1031", "10/7/1033", "16/1/1033"]);
  });
});

test.each([["audit"], ["deps"], ["verify"], ["diff", SAMPLE], ["edit", "--dry-run", "-sfv", "1"]])(
  "%s refuses a .res file",
  (command, ...rest) => {
    expect(pekit([command, fixturePath("unlinked.res"), ...rest])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("not a PE image"),
    });
  },
);

describe("a .res file", () => {
  const [first, second] = [resEntry(10, 1, bytes("first")), resEntry("T", "NAME", bytes("second"))];
  const whole = resFile(first, second);
  const secondAt = whole.length - second.length;

  test.each([
    ["with nothing in it", resFile(), []],
    ["joined to another", bytes(resFile(first), resFile(second)), ["second", "first"]],
    ["without its last padding", whole.subarray(0, -2), ["second", "first"]],
    ["with more padding", bytes(whole, zeros(50)), ["second", "first"]],
    ["with an empty resource", resFile(resEntry(10, 1, zeros(0))), [""]],
  ])("%s is sound", (_, input, expected) => {
    const file = parse(input);
    expect([contents(file), problems(file)]).toEqual([expected, []]);
  });

  test.each([
    ["cut off in its data", whole.subarray(0, -5), ["sec", "first"], "truncated"],
    ["cut off in a header", whole.subarray(0, secondAt + 14), ["first"], "truncated"],
    ["with a header size of 0", patched(whole, secondAt + 4, u32(0)), ["first"], "out-of-bounds"],
    ["with a short header", patched(whole, secondAt + 4, u32(32)), ["first"], "out-of-bounds"],
    ["with a long header", patched(whole, secondAt + 4, u32(999)), ["", "first"], "truncated"],
    ["with a resource twice", resFile(first, first), ["first", "first"], "duplicate-resource"],
  ])("%s gives what it can, and is not copied from", (_, input, expected, code) => {
    const file = parse(input);
    expect([contents(file), problems(file)]).toEqual([expected, [code]]);
    expect(() => edit(readFileSync(SAMPLE)).copyResources(input)).toThrow(
      refusal("damaged", "the file to copy from"),
    );
  });
});

describe("an object", () => {
  const whole = fixture("unlinked-cvtres.obj");
  const { sections, coffRelocations, fileHeader } = parse(whole);
  const [{ pointerToRawData: tree, pointerToRelocations: relocation }] = sections;
  const [{ virtualAddress, symbolTableIndex }] = coffRelocations;
  // The first relocation is that of the script's first resource, which holds "seven".
  const entry = tree + virtualAddress;
  const symbol = Number(fileHeader?.pointerToSymbolTable) + symbolTableIndex * 18;

  test("a resource lies at its symbol plus the value in its entry", () => {
    expect(contents(parse(patched(whole, entry, u32(1, 3))))).toContain("eve");
  });

  test.each([
    ["no relocation", relocation, u32(0), "malformed"],
    ["a symbol past the table", relocation + 4, u32(999), "malformed"],
    ["a symbol of another file", symbol + 12, u16(0), "malformed"],
    ["data outside its section", entry, u32(0x10000), "out-of-bounds"],
    ["a size that leaves its section", entry + 4, u32(800), "out-of-bounds"],
  ])("a resource with %s is lost alone", (_, at, value, code) => {
    const file = parse(patched(whole, at, value));
    expect(problems(file)).toEqual([code]);
    expect(contents(file)).toEqual(contents(parse(whole)).map((text) => text.replace("seven", "")));
  });
});
