import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { rcedit } from "../../../src/compat/rcedit.js";
import { edit } from "../../../src/edit/index.js";
import { parse } from "../../../src/index.js";
import { fixturePath, SAMPLE, scratch } from "../../support/files.js";
import { keysOf, manifest, refusal } from "./support.js";

const original = readFileSync(SAMPLE);

function program(source = SAMPLE) {
  const path = join(scratch(), "app.exe");
  copyFileSync(source, path);
  return path;
}

test.each([
  ["1.2.3", "the options of rcedit must be an object"],
  [Promise.resolve({}), "is an await missing"],
  [{ "version-string": "CompanyName" }, '"version-string" must be an object'],
  [{ "version-string": ["CompanyName", "C"] }, "not an Array"],
  [{ "version-string": new Map([["CompanyName", "C"]]) }, "not a Map"],
  [{ "version-string": { CompanyName: { name: "C" } } }, '"CompanyName" in the option'],
  [{ "version-string": { CompanyName: Object.create(null) } }, "not an Object"],
  [{ "version-string": { CompanyName: Promise.resolve("C") } }, "is an await missing"],
  [{ "version-string": { CompanyName: false } }, "not false"],
  [{ "version-string": { CompanyName: Number.NaN } }, "NaN"],
  [{ "resource-string": { "": "text" } }, "must be numbers"],
  [{ "resource-string": { 1: () => "text" } }, "not a Function"],
  [{ "file-version": [1, 2, 3] }, "not an Array"],
  [{ "product-version": true }, "not true"],
  [{ icon: 1 }, '"icon" must be a path'],
  [{ "application-manifest": Buffer.from("<assembly/>") }, "must be a path"],
])("%o is refused, and nothing is written", async (options, cause) => {
  const path = program();
  await expect(rcedit(path, options as never)).rejects.toEqual(refusal("invalid-argument", cause));
  expect(readFileSync(path).equals(original)).toBe(true);
});

test("values with a text of their own are used, and absent ones are skipped", async () => {
  const path = program();
  await rcedit(path, {
    "version-string": { Build: 42, CompanyName: null, ProductName: undefined },
    "resource-string": ["zero", undefined, "two"],
    "file-version": { toString: () => "9.8.7" },
    "product-version": "",
    icon: false,
  } as never);
  const [before, after] = [edit(original), edit(readFileSync(path))];
  expect(["Build", "FileVersion"].map((key) => after.getVersionString(key))).toEqual([
    "42",
    "9.8.7",
  ]);
  expect([after.getString(0), after.getString(2)]).toEqual(["zero", "two"]);
  expect(after.getString(1)).toBe(before.getString(1));
  for (const key of ["CompanyName", "ProductName", "ProductVersion"])
    expect(after.getVersionString(key)).toBe(before.getVersionString(key));
});

test("a key that is no option gives a warning, and the others are applied", async () => {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => undefined);
  onTestFinished(() => warn.mockRestore());
  const path = program();
  await rcedit(path, { fileVersion: "7.0", subsystem: "gui", "product-version": "8.0" } as never);
  expect(warn.mock.calls).toMatchObject([
    [
      expect.stringMatching(/"fileVersion".*did you mean "file-version"/),
      { code: "unknown-option" },
    ],
    [expect.stringMatching(/"subsystem", so it is ignored$/), { code: "unknown-option" }],
  ]);
  const after = edit(readFileSync(path));
  expect(["FileVersion", "ProductVersion"].map((key) => after.getVersionString(key))).toEqual([
    "1.2.3.4",
    "8.0",
  ]);
});

test("a DLL's new manifest has rcedit's id, 1", async () => {
  const path = program(fixturePath("deps-alpha.dll"));
  writeFileSync(`${path}.xml`, manifest());
  await rcedit(path, { "application-manifest": `${path}.xml` });
  expect(keysOf(parse(readFileSync(path)))).toEqual(["24/1/1033"]);
});
