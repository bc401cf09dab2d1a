import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { splitDebug } from "../../../src/edit/index.js";
import { parse } from "../../../src/index.js";
import { corpusPath, corpusPeFiles } from "../../support/corpus.js";
import { scratch } from "../../support/files.js";
import { pekit, tool } from "../../support/run.js";

const cwd = scratch();
const load = (name: string) => parse(readFileSync(join(cwd, name)));

test("a MinGW program's .DBG file has every symbol that objdump saw, and its DWARF still reads", () => {
  writeFileSync(join(cwd, "app.c"), '#include <stdio.h>\nint main(void) { puts("hello"); }');
  tool("i686-w64-mingw32-gcc", ["-g", "app.c", "-o", "app.exe"], { cwd });
  const objdump = (flag: string) => tool("i686-w64-mingw32-objdump", [flag, "app.exe"], { cwd });
  const expected = [...objdump("-t").matchAll(/^\[ *(\d+)\].* 0x[\da-f]+ (.*)$/gm)].map(
    ([, index, name]) => [Number(index), name],
  );
  const lines = objdump("--dwarf=decodedline");
  expect(pekit(["split-debug", "app.exe", "-o", "."], { cwd }).status).toBe(0);

  const found = load("app.dbg").symbols.map(({ index, name, aux }) => [
    index,
    aux?.fileName ?? name,
  ]);
  expect(expected.length).toBeGreaterThan(500);
  expect(found).toEqual(expected);
  expect(objdump("-t")).toContain("no symbols");
  expect(objdump("--dwarf=decodedline")).toBe(lines);
  expect(tool("llvm-readobj-22", ["--coff-debug-directory", "app.exe"], { cwd })).toContain(
    "Type: Misc",
  );
});

test("winedump reads a .DBG file that has no COFF entry", () => {
  copyFileSync(corpusPath("rcedit/bin/rcedit.exe"), join(cwd, "tool.exe"));
  const before = load("tool.exe");
  pekit(["split-debug", "tool.exe", "-o", "."], { cwd });
  const dump = tool("winedump", ["dump", "tool.dbg"], { cwd });
  expect(dump).toContain(before.pdb.path);
  expect(dump).toMatch(new RegExp(`NumberOfSections: +0x0*${before.sections.length}`));
  expect(dump.match(/SizeOfData/g)).toHaveLength(before.debug.length);
});

test("the corpus's 32-bit files lose no entry and no symbol", () => {
  const contents = (file) =>
    file.debug.map((entry) => [entry.type, Buffer.from(file.debugData(entry)).toString("hex")]);
  let count = 0;
  for (const path of corpusPeFiles().filter((each) => !each.includes("x86_64-windows"))) {
    const input = readFileSync(path);
    const before = parse(input);
    const result = before.format === "pe32" ? splitDebug(input, "a.dbg") : null;
    if (!result) continue;
    const [image, dbg] = [parse(result.image.bytes()), parse(result.dbg.bytes())];
    expect([contents(dbg), dbg.symbols], path).toEqual([contents(before), before.symbols]);
    expect([image.validate(), image.imports, image.overlay], path).toEqual([
      before.validate(),
      before.imports,
      null,
    ]);
    count++;
  }
  expect(count).toBeGreaterThan(10);
});
