// Plain JavaScript has no compiler, so every export is called with what it should not be given.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ENTRY_POINTS } from "../../../scripts/sources.mjs";
import { locate } from "../../../src/analysis/index.js";
import { edit, rebase } from "../../../src/edit/index.js";
import { PekitError, parse } from "../../../src/index.js";
import { open } from "../../../src/node/index.js";
import { fixture, ROOT, SAMPLE, scratch } from "../../support/files.js";

const bytes = new Uint8Array(readFileSync(SAMPLE));
const folder = scratch();
const values = () => [
  undefined,
  null,
  true,
  -1,
  1.5,
  Number.NaN,
  1,
  2n ** 70n,
  "",
  join(folder, "missing"),
  Symbol("x"),
  {},
  [],
  [null],
  [1],
  () => {},
  Promise.resolve(),
  new Uint8Array(3),
  bytes,
  parse(bytes),
  parse(bytes).resources[0],
];

async function settle(result) {
  const value = await result;
  if (value?.[Symbol.asyncIterator]) for await (const _ of value);
}

/** What it throws besides PekitErrors, for each pair of arguments, and each third one after likely first ones. */
async function rawErrors(call: (...args: unknown[]) => unknown) {
  const [all, file] = [values(), parse(bytes)];
  const starts = [
    [file, file],
    [file, file.resources[0]],
    [file, 1],
    [bytes, 0x10000n],
    [bytes, "a.dll"],
  ];
  const lists = [...all.map((first) => [first]), ...starts].flatMap((start) =>
    all.map((last) => [...start, last]),
  );
  const errors = new Set<string>();
  for (const args of lists) {
    try {
      await settle(call(...args));
    } catch (error) {
      if (!(error instanceof PekitError)) errors.add(error.stack.split("\n", 3).join());
    }
  }
  return [...errors];
}

const methodsOf = (value: object) =>
  Object.entries(Object.getOwnPropertyDescriptors(Object.getPrototypeOf(value)))
    .filter(([name, { value }]) => typeof value === "function" && name !== "constructor")
    .map(([name]) => name);

describe("no raw TypeError comes from", () => {
  test.each(Object.entries<string>(ENTRY_POINTS))("the functions of %s", async (_, source) => {
    const functions = Object.entries(await import(join(ROOT, source))).filter(
      ([, value]) => typeof value === "function" && value !== PekitError,
    );
    expect(functions.length).toBeGreaterThan(0);
    for (const [name, call] of functions)
      expect.soft(await rawErrors(call as never), name).toEqual([]);
  });

  test.each(methodsOf(parse(bytes)))("Executable.%s", async (name) => {
    expect(await rawErrors((...args) => parse(bytes)[name](...args))).toEqual([]);
  });

  test.each(methodsOf(edit(bytes)))("Editor.%s", async (name) => {
    expect(await rawErrors((...args) => edit(bytes)[name](...args))).toEqual([]);
  });
});

describe("what can mean only one thing is accepted:", () => {
  const file = parse(bytes);

  test("a number for a bigint, and the reverse", () => {
    expect(file.vaToRva(0x140001000)).toBe(0x1000);
    expect(file.rvaToVa(0x1000n as never)).toBe(0x140001000n);
    expect(locate(file, 0x1000).section).toBe(".text");
    const moved = rebase(fixture("exports-gaps-forwarders.dll"), 0x30000000).bytes();
    expect(parse(moved).optionalHeader.imageBase).toBe(0x30000000n);
  });

  test("a name for a section", () => {
    expect(file.sectionData(".text")).toEqual(file.sectionData(file.sections[0]));
    expect(() => file.sectionData("text")).toThrow(/no section named "text".*\.text/);
  });
});

test("a path in place of an open file says how to open it", () => {
  expect(() => locate(SAMPLE as never, 0n)).toThrow(
    /or of open\(path\) from "pekit\/node", not the string/,
  );
  expect(() => open(bytes)).toThrow(/use parse\(\) from "pekit"/);
  expect(() => parse(SAMPLE as never)).toThrow(/use open\(\) from "pekit\/node"/);
});
