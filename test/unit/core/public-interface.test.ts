// What is listed here is promised for good: lines may be added to these files, and never changed or removed.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { COMMAND_GROUPS } from "../../../src/cli/command-groups.js";
import { createProgram } from "../../../src/cli/program.js";
import { edit } from "../../../src/edit/index.js";
import { parse } from "../../../src/index.js";
import { fixturePath, ROOT, SAMPLE } from "../../support/files.js";
import { jsonLines, pekit } from "../../support/run.js";

const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const pin = (name: string, lines: string[]) =>
  expect(`${[...new Set(lines)].sort().join("\n")}\n`).toMatchFileSnapshot(
    `../../golden/public-${name}.txt`,
  );
const membersOf = (value: object) =>
  [...Object.keys(value), ...Object.getOwnPropertyNames(Object.getPrototypeOf(value))].filter(
    (name) => name !== "constructor",
  );

test("the library's exports", async () => {
  const lines: string[] = [];
  for (const [entry, { types, default: code }] of Object.entries<Record<string, string>>(
    manifest.exports,
  )) {
    if (!types) continue;
    const values = Object.keys(await import(join(ROOT, code)));
    const declarations = readFileSync(join(ROOT, types), "utf8");
    const listed = [...declarations.matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap((match) =>
      match[1].split(",").map((item) => item.trim().split(" ").at(-1)),
    );
    const declared = [...declarations.matchAll(/^export (?:interface|type) (\w+)/gm)].map(
      (match) => match[1],
    );
    const typeNames = [...listed, ...declared].filter((name) => name && !values.includes(name));
    lines.push(
      ...[...values, ...typeNames.map((name) => `type ${name}`)].map(
        (name) => `${entry.replace(".", "pekit")}: ${name}`,
      ),
    );
  }
  const sample = readFileSync(SAMPLE);
  await pin("library", [
    ...lines,
    ...membersOf(parse(sample)).map((name) => `Executable.${name}`),
    ...membersOf(edit(sample)).map((name) => `Editor.${name}`),
  ]);
});

test("the commands and their flags", async () => {
  vi.stubGlobal("PEKIT_VERSION", manifest.version);
  const commands = createProgram(COMMAND_GROUPS).commands.flatMap((command) => [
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
