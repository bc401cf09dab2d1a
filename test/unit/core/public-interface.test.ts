// What is listed here is promised for good: lines may be added to these files, and never changed or removed.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { unexportedTypes } from "../../../scripts/reference/api.mjs";
import { entryPoints } from "../../../scripts/reference/program.mjs";
import { edit } from "../../../src/edit/index.js";
import { parse } from "../../../src/index.js";
import { fixturePath, ROOT, SAMPLE, scratch } from "../../support/files.js";
import { wholeProgram } from "../../support/program.js";
import { jsonLines, pekit, tool } from "../../support/run.js";

const pin = (name: string, lines: string[]) =>
  expect(`${[...new Set(lines)].sort().join("\n")}\n`).toMatchFileSnapshot(
    `../../golden/public-${name}.txt`,
  );
const membersOf = (value: object) =>
  [...Object.keys(value), ...Object.getOwnPropertyNames(Object.getPrototypeOf(value))].filter(
    (name) => name !== "constructor",
  );

test("the library's exports", async () => {
  const lines = entryPoints().flatMap(({ path, exports }) =>
    exports.map(({ name, isValue }) => `${path}: ${isValue ? "" : "type "}${name}`),
  );
  const sample = readFileSync(SAMPLE);
  await pin("library", [
    ...lines,
    ...membersOf(parse(sample)).map((name) => `Executable.${name}`),
    ...membersOf(edit(sample)).map((name) => `Editor.${name}`),
  ]);
});

test("every type that an export takes or gives is exported too", () => {
  expect(unexportedTypes()).toEqual([]);
});

test("the generated pages are current; npm run reference writes them", () => {
  const folder = scratch();
  tool(process.execPath, [join(ROOT, "scripts/reference/write.mjs"), folder]);
  for (const name of ["api.md", "schema.json"])
    expect(readFileSync(join(ROOT, "docs", name), "utf8")).toBe(
      readFileSync(join(folder, name), "utf8"),
    );
});

test("the commands and their flags", async () => {
  const commands = (await wholeProgram()).commands.flatMap((command) => [
    command.name(),
    ...command.options.map(({ flags }) => `${command.name()} ${flags}`),
  ]);
  // edit has a parser of its own, for rcedit's flags with two values.
  const editFlags = [...pekit(["edit", "--help"]).stdout.matchAll(/^ {2}(-.*?) {2}/gm)].map(
    (match) => `edit ${match[1]}`,
  );
  await pin("commands", [...commands, ...editFlags]);
});

/** Every path to a value, with "[]" for the items of a list. */
function pathsIn(value: unknown, path: string): string[] {
  if (Array.isArray(value)) return [path, ...value.flatMap((item) => pathsIn(item, `${path}[]`))];
  if (typeof value !== "object" || value === null || path.endsWith(".strings")) return [path];
  return Object.entries(value).flatMap(([key, member]) => pathsIn(member, `${path}.${key}`));
}

test("the JSON fields", async () => {
  const signed = fixturePath("signed-nested-stamped.exe");
  const runs = [
    ["summary", SAMPLE],
    [
      "dump",
      SAMPLE,
      signed,
      ...["delay-ordinal-tls-x86.exe", "hybrid-arm64x.dll", "object-x64.obj"].map(fixturePath),
    ],
    ["addr", SAMPLE, "0x3c"],
    ["scan", SAMPLE, "missing"],
    ["resources", SAMPLE],
    ["manifest", SAMPLE],
    ["verify", signed],
    ["audit", SAMPLE],
    ["deps", fixturePath("deps-app.exe")],
    ["diff", fixturePath("diff-v1.dll"), fixturePath("diff-v2.dll")],
    ["edit", SAMPLE, "--dry-run", "--set-file-version", "2"],
    ["rebase", "--dry-run", "-b", "0x10000000", SAMPLE],
  ];
  const lines = runs.flatMap(([command, ...args]) => {
    const records = jsonLines(pekit([command, "--json", ...args]).stdout);
    expect(records[0], command).not.toHaveProperty("error");
    return records.flatMap((record) => pathsIn(record, command));
  });
  await pin("json", lines);
});
