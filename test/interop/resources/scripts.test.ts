/** Extracted text, compiled again by other people's compilers, must mean what the original did. */
import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { decodeResource, resourceFiles } from "../../../src/executable/resources.js";
import { type Executable, parse, type Resource } from "../../../src/index.js";
import { open } from "../../../src/node/index.js";
import { corpusPeFiles } from "../../support/corpus.js";
import { fixturePath, SAMPLE, scratch } from "../../support/files.js";
import { type Leaf, withResources } from "../../support/resource-file.js";
import { tool } from "../../support/run.js";

const SCRIPTED = ["MENU", "DIALOG", "STRING", "ACCELERATOR", "VERSION"];
const folder = scratch();

function readResFile(file: Buffer) {
  const leaves: Leaf[] = [];
  for (let at = 0; at < file.length; ) {
    const start = at + file.readUInt32LE(at + 4);
    const end = start + file.readUInt32LE(at);
    let cursor = at + 8;
    const id = () => {
      const from = cursor;
      if (file.readUInt16LE(from) === 0xffff) cursor += 4;
      else
        do cursor += 2;
        while (file.readUInt16LE(cursor - 2) !== 0);
      return file.readUInt16LE(from) === 0xffff
        ? file.readUInt16LE(from + 2)
        : file.toString("utf16le", from, cursor - 2);
    };
    const [type, name] = [id(), id()];
    if (type !== 0)
      leaves.push({
        type,
        name,
        language: file.readUInt16LE(start - 10),
        data: file.subarray(start, end),
      });
    at = (end + 3) & ~3;
  }
  return parse(withResources(leaves));
}

interface Compiler {
  compile(rc: string, res: string): void;
  paths: string[];
  /** The least number of resources that those files must give. */
  least: number;
  takes?(resource: Resource): boolean;
  /** Takes out of the comparison what this compiler is known to change. */
  forgive?(key: string, value: unknown): unknown;
}

const KINDS = fixturePath("resource-kinds.dll");
const BROAD =
  /^(comdlg32|comctl32|shell32|user32|cryptui|regedit|wordpad|Compil32|7z-x64|node|OpenConsole|modern|Setup)\./;
const broad = corpusPeFiles().filter((path) => BROAD.test(basename(path)));

const COMPILERS: Record<string, Compiler> = {
  // It cannot read a dialog's MENU statement with a bare name, which the fixture has.
  "llvm-rc": {
    compile: (rc, res) => tool("llvm-rc-22", ["-no-preprocess", "-C", "65001", "-FO", res, rc]),
    paths: [SAMPLE, ...corpusPeFiles()],
    least: 20_000,
  },
  windres: {
    compile: (rc, res) => tool("x86_64-w64-mingw32-windres", [rc, res]),
    paths: [SAMPLE, KINDS, ...broad],
    least: 5000,
    forgive: (key, value) =>
      key === "className" && typeof value === "string" ? value.toUpperCase() : value,
  },
  // It refuses the custom sublanguages of Wine's own files, and writes 0 for a font's charset.
  wrc: {
    compile: (rc, res) => tool("wrc", ["--nostdinc", "-o", res, rc]),
    paths: [SAMPLE, KINDS, ...broad],
    least: 5000,
    takes: ({ language }) => language < 0x8000,
    forgive: (key, value) => (key === "charset" ? 0 : value),
  },
};

test.each(Object.keys(COMPILERS))("%s compiles extracted scripts to the same values", (name) => {
  const { compile, paths, least, takes = () => true, forgive } = COMPILERS[name];
  const [rc, res] = [join(folder, "all.rc"), join(folder, "all.res")];
  const valuesOf = (file: Executable, resources: Resource[]) =>
    resources
      .map((resource) => {
        const { type, name, language } = resource;
        return JSON.stringify([type, name, language, decodeResource(file, resource)], forgive);
      })
      .sort();
  let count = 0;
  for (const path of paths) {
    using file = open(path);
    const resources = file.resources.filter(
      (resource) => SCRIPTED.includes(resource.typeName ?? "") && takes(resource),
    );
    // Most files have a version and no more, and starting a compiler for each takes too long.
    if (resources.length < 2 && !broad.includes(path)) continue;
    writeFileSync(
      rc,
      Buffer.concat(resources.map((resource) => resourceFiles(file, resource)[0].bytes)),
    );
    compile(rc, res);
    const again = readResFile(readFileSync(res));
    expect(valuesOf(again, again.resources), path).toEqual(valuesOf(file, resources));
    count += resources.length;
  }
  expect(count).toBeGreaterThan(least);
});

test("windmc compiles extracted message tables to the same messages", () => {
  using kinds = open(KINDS);
  const tables = kinds.resources.filter(({ typeName }) => typeName === "MESSAGETABLE");
  const textsOf = (file: Executable, resource: Resource) =>
    decodeResource(file, resource).messages.map(({ id, text }) => [id, text.replaceAll("\r", "")]);
  expect(tables).toHaveLength(7);
  for (const table of tables) {
    writeFileSync(join(folder, "table.mc"), resourceFiles(kinds, table)[0].bytes);
    tool("x86_64-w64-mingw32-windmc", ["--codepage_in=65001", "--unicode_out", "table.mc"], {
      cwd: folder,
    });
    const again = parse(
      withResources([{ type: 11, data: readFileSync(join(folder, "messages.bin")) }]),
    );
    expect(textsOf(again, again.resources[0])).toEqual(textsOf(kinds, table));
  }
});
