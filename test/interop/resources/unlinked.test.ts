import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { parse } from "../../../src/index.js";
import { fixturePath, SAMPLE, scratch } from "../../support/files.js";
import { pekit, tool } from "../../support/run.js";

const WINDRES = "x86_64-w64-mingw32-windres";
const cwd = scratch();
const make = (program: string, ...args: string[]) => tool(program, args, { cwd });

/** Each resource as llvm-readobj reads it from an object or an image. */
function readobj(name: string) {
  const ids: Record<string, string> = {};
  const fields =
    /^ *(Type|Name|Language): (?:.*\(ID (\d+)\)|ID (\d+)|(.*)) \[$|^ *Data \(\n([\s\S]*?)^ *\)$/gm;
  const output = make("llvm-readobj-22", "--coff-resources", name);
  return [...output.matchAll(fields)].flatMap(([, level, known, number, text, dump]) => {
    if (level) ids[level] = known ?? number ?? text;
    if (level) return [];
    const hex = dump.replace(/^ *\w+:| +\|.*$/gm, "").replace(/\s/g, "");
    return `${ids.Type}/${ids.Name}/${ids.Language} ${hex.toLowerCase()}`;
  });
}

function ours(name: string) {
  const file = parse(readFileSync(join(cwd, name)));
  expect(file.validate()).toEqual([]);
  return file.resources.map((each) => {
    const hex = Buffer.from(file.resourceData(each)).toString("hex");
    return `${each.type}/${each.name}/${each.language} ${hex}`;
  });
}

beforeAll(() => {
  pekit(["icon", SAMPLE, "-o", join(cwd, "app.ico")]);
  writeFileSync(join(cwd, "two.rc"), 'STRINGTABLE { 1 "one" }\n7 RCDATA { "seven" }\n');
  writeFileSync(
    join(cwd, "app.rc"),
    '#include "two.rc"\n3 ICON "app.ico"\nLANGUAGE 7, 1\nabc Notes { "x" }\nab 300 { "yz" }\n',
  );
  make(WINDRES, "app.rc", "kinds.res");
});

test.each([
  [WINDRES, "app.rc", "app.res"],
  ["llvm-rc-22", "-FO", "app.res", "app.rc"],
  ["wrc", "-o", "app.res", "app.rc"],
])("a .res file from %s reads as the object that llvm-cvtres makes of it", (program, ...args) => {
  make(program, ...args);
  make("llvm-cvtres-22", "/machine:x64", "/out:app.obj", "app.res");
  expect(ours("app.res").length).toBeGreaterThan(5);
  expect(ours("app.res")).toEqual(readobj("app.obj"));
});

test.each([
  ...["x86", "x64", "arm", "arm64", "arm64ec", "arm64x"].map((machine) => [
    "llvm-cvtres-22",
    `/machine:${machine}`,
    "/out:kinds.o",
    "kinds.res",
  ]),
  ...["pe-x86-64", "pe-i386"].map((target) => [
    WINDRES,
    `--target=${target}`,
    "kinds.res",
    "kinds.o",
  ]),
])("an object from %s %s reads as in llvm-readobj", (program, ...args) => {
  make(program, ...args);
  expect(ours("kinds.o").length).toBeGreaterThan(5);
  expect(ours("kinds.o")).toEqual(readobj("kinds.o"));
});

test("resources are found in a bigobj file, and where ld -r has joined them with code", () => {
  make(WINDRES, "app.rc", "app.o");
  make("x86_64-w64-mingw32-ld", "-r", fixturePath("object-x64.obj"), "app.o", "-o", "joined.o");
  expect(ours("joined.o")).toEqual(readobj("app.o"));
  make("x86_64-w64-mingw32-objcopy", "-O", "pe-bigobj-x86-64", "app.o", "big.o");
  expect(parse(readFileSync(join(cwd, "big.o"))).bigObjHeader).not.toBeNull();
  expect(ours("big.o")).toEqual(readobj("app.o"));
});

test.each(["two.res", "two.o", "two.obj"])("--copy-resources %s copies two resources", (name) => {
  make(WINDRES, "two.rc", "two.res");
  make(WINDRES, "two.rc", "two.o");
  make("llvm-cvtres-22", "/machine:x64", "/out:two.obj", "two.res");
  copyFileSync(fixturePath("audit-x64.exe"), join(cwd, "app.exe"));
  expect(ours(name)).toHaveLength(2);
  expect(pekit(["edit", "app.exe", "--copy-resources", name], { cwd }).status).toBe(0);
  expect(readobj("app.exe")).toEqual(readobj("two.o"));
});

test("a copied icon group is the icon that the script named", () => {
  make(WINDRES, "app.rc", "app.res");
  copyFileSync(fixturePath("audit-x64.exe"), join(cwd, "app.exe"));
  pekit(["edit", "app.exe", "--copy-resource", "GROUP_ICON/3", "app.res"], { cwd });
  make("wrestool", "-x", "--type=14", "-o", "copied.ico", "app.exe");
  const icon = readFileSync(join(cwd, "app.ico"));
  // wrestool adds some bytes at the end.
  expect(readFileSync(join(cwd, "copied.ico")).subarray(0, icon.length)).toEqual(icon);
});

test("a 16-bit .res file from wrc is refused by name", () => {
  make("wrc", "-m16", "-o", "old.res", "app.rc");
  expect(pekit(["resources", "old.res"], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("16-bit resource (.res) file"),
  });
});
