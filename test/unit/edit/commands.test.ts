import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  chmodSync,
  existsSync,
  lstatSync,
  mkdirSync,
  statSync,
  symlinkSync,
  truncateSync,
  watch,
} from "node:fs";
import { describe, expect, test } from "vitest";
import { parse } from "../../../src/index.js";
import { editFile } from "../../../src/node/index.js";
import { assemblePe, bytes, u16, u32, utf16 } from "../../support/assemble.js";
import { fixture, ROOT } from "../../support/files.js";
import { CLI, jsonLines, run } from "../../support/run.js";
import { folderWith } from "./folder.js";
import {
  CODE,
  dataOf,
  icoFile,
  keysOf,
  LONG,
  manifest,
  program,
  sample,
  sound,
} from "./support.js";

describe("pekit edit", () => {
  test("applies every kind of flag from left to right, with any text in paths and values", () => {
    const at = folderWith({
      "größe.exe": sample(),
      "图标.ico": icoFile([16], 1),
      "m.xml": utf16(`\ufeff${manifest()}`),
      "d.bin": "data",
      "donor.exe": program(),
    });
    const { status, stdout } = at.pekit(
      "edit",
      "größe.exe",
      "-svs",
      "ProductName",
      "first",
      "--set-version-string",
      "ProductName",
      "--日本",
      "-sfv",
      "2.1",
      "--set-product-version=3",
      "-si",
      "图标.ico",
      "-am",
      "m.xml",
      "--srs",
      "5",
      "five",
      "--set-rcdata",
      "7",
      "d.bin",
      "--copy-resource",
      "RCDATA",
      "donor.exe",
      "--set-subsystem",
      "gui",
      "--clear-dll-characteristic",
      "nx-compat",
      "--language",
      "de-DE",
      "--set-resource",
      "HTML/a/b.html",
      "d.bin",
    );
    expect([status, stdout.split("\n")[1]]).toEqual([0, 'größe.exe: set ProductName to "--日本"']);
    const file = sound(at.read("größe.exe"));
    expect(keysOf(file)).toEqual([
      "3/1/1033",
      "6/1/1033",
      "10/1/1033",
      "10/7/1033",
      "14/1/1033",
      "16/1/1033",
      "23/A/B.HTML/1031",
      "24/1/1033",
    ]);
    expect(file.version).toMatchObject({
      fileVersion: "2.1.0.0",
      productVersion: "3.0.0.0",
      tables: [{ strings: { ProductName: "--日本" } }],
    });
    expect(file.optionalHeader).toMatchObject({ subsystem: 2, dllCharacteristics: 0x8060 });
  });

  test("follows a symbolic link, and keeps the mode", () => {
    const at = folderWith({ "real.exe": sample() });
    chmodSync(at.path("real.exe"), 0o570);
    symlinkSync("real.exe", at.path("link.exe"));
    expect(at.pekit("edit", "link.exe", "-sfv", "9").status).toBe(0);
    expect(lstatSync(at.path("link.exe")).isSymbolicLink()).toBe(true);
    expect(statSync(at.path("real.exe")).mode & 0o777).toBe(0o570);
    expect(parse(at.read("real.exe")).version.fileVersion).toBe("9.0.0.0");
    expect(at.list()).toEqual(["link.exe", "real.exe"]);
  });

  test("-o, a pipe and --dry-run leave the input alone", () => {
    const at = folderWith({ "a.exe": sample() });
    expect(jsonLines(at.pekit("edit", "a.exe", "-sfv", "9", "--dry-run", "--json").stdout)).toEqual(
      [
        {
          schema: 1,
          path: "a.exe",
          output: "a.exe",
          dryRun: true,
          changes: ['set FileVersion to "9"'],
          warnings: [],
        },
      ],
    );
    at.pekit("edit", "a.exe", "-sfv", "9", "-o", "b.exe");
    run("sh", ["-c", '"$0" "$1" edit - -sfv 9 -o - < a.exe > c.exe', process.execPath, CLI], {
      cwd: at.cwd,
    });
    expect(at.read("a.exe")).toEqual(sample());
    expect(sound(at.read("b.exe")).version.fileVersion).toBe("9.0.0.0");
    expect(at.read("c.exe")).toEqual(at.read("b.exe"));
  });

  test.each([
    [["--set-icon", "nowhere.ico"], "cannot read nowhere.ico: no such file"],
    [["--set-icon", "a.exe"], "not an .ico file or a PNG"],
    [["--set-icons", "x"], "unknown option '--set-icons'"],
    [["-svs", "Key"], "--set-version-string takes <key> <value>"],
    [["-svs", "Key", "--dry-run"], "--dry-run is a flag; is a variable empty?"],
    [["-svs", "Key", "-o", "b.exe"], "-o is a flag"],
    [["-o", "no/b.exe"], "cannot write no/b.exe"],
  ])("a bad option after a good one changes nothing: %j", (args, message) => {
    const at = folderWith({ "a.exe": sample() });
    expect(at.pekit("edit", "a.exe", "-sfv", "9", ...args)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
    expect([at.list(), at.read("a.exe")]).toEqual([["a.exe"], sample()]);
  });

  test("a write that fails half way leaves the original, and no other file", () => {
    const at = folderWith({ "a.exe": sample() });
    const limited = ["-c", 'ulimit -f 4; exec "$@"', "sh", process.execPath, CLI];
    const result = run("sh", [...limited, "edit", "a.exe", "-svs", "Comments", LONG], {
      cwd: at.cwd,
    });
    expect(result).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("cannot write a.exe"),
    });
    expect([at.list(), at.read("a.exe")]).toEqual([["a.exe"], sample()]);
  });

  test.each(["SIGKILL", "SIGINT"])("%s during the write leaves the original", async (signal) => {
    const at = folderWith({ "a.exe": program({ overlay: bytes("7z\xbc\xaf\x27\x1c") }) });
    truncateSync(at.path("a.exe"), 200 << 20);
    const { ino, mtimeMs } = statSync(at.path("a.exe"));
    const watcher = watch(at.cwd);
    const child = spawn(process.execPath, [CLI, "edit", "a.exe", "-sfv", "9"], { cwd: at.cwd });
    await once(watcher, "change");
    watcher.close();
    child.kill(signal);
    expect(await once(child, "exit")).toEqual([null, signal]);
    expect(statSync(at.path("a.exe"))).toMatchObject({ ino, mtimeMs });
    if (signal === "SIGINT") expect(at.list()).toEqual(["a.exe"]);
  });

  test("one bad file does not stop the others, and a removed signature is a warning", () => {
    const signed = program({
      directories: { certificate: [0x800, 16] },
      overlay: bytes(u32(16), u16(0x200, 2), "PKCS#7.."),
    });
    const at = folderWith({ "a.exe": "text", "b.exe": signed });
    const { status, stderr } = at.pekit("edit", "*.exe", "-sfv", "9");
    expect([status, parse(at.read("b.exe")).version.fileVersion]).toEqual([2, "9.0.0.0"]);
    expect(stderr).toContain("b.exe: warning: the change removes its signature");
  });
});

test("of two edits of one file at once, the later fails and does not undo the first", async () => {
  const at = folderWith({ "a.exe": sample() });
  let arrive = () => undefined;
  const bothAreOpen = new Promise((resolve) => {
    let count = 0;
    arrive = () => ++count === 2 && resolve(null);
  });
  const both = ["2", "3"].map((version) =>
    editFile(at.path("a.exe"), async (editor) => {
      editor.setFileVersion(version);
      arrive();
      await bothAreOpen;
    }),
  );
  const outcomes = await Promise.allSettled(both);
  const saved = outcomes.findIndex(({ status }) => status === "fulfilled");
  expect(outcomes[1 - saved].reason.message).toContain("changed it meanwhile");
  expect([at.list(), parse(at.read("a.exe")).version.fileVersion]).toEqual([
    ["a.exe"],
    `${2 + saved}.0.0.0`,
  ]);
});

describe("pekit-rcedit", () => {
  test.each([
    [["a.exe", "-svs", "ProductName", "new", "-gvs", "ProductName"], 0, "new"],
    [["a.exe", "--get-version-string", "Missing"], 1, ""],
    [["a.exe", "--get-resource-string", "7"], 0, ""],
    [["a.exe", "--set-file-version", "latest"], 1, ""],
    [["a.exe", "--set-rcdata", "1", "a.exe"], 1, ""],
    [["a.exe", "--bogus"], 1, ""],
    [["missing.exe"], 1, ""],
    [[], 0, expect.stringContaining("--set-icon")],
  ])("%j exits with %i and saves nothing", (args, status, stdout) => {
    const at = folderWith({ "a.exe": sample() });
    expect(at.rcedit(...args)).toMatchObject({ status, stdout });
    expect(at.read("a.exe")).toEqual(sample());
  });

  test("is silent, but for the warning that a manifest outranks a level", () => {
    const at = folderWith({ "a.exe": sample(), "m.xml": manifest() });
    const result = at.rcedit("a.exe", "-am", "m.xml", "-srel", "highestAvailable");
    expect(result).toMatchObject({
      status: 0,
      stdout: "",
      stderr: expect.stringContaining("is ignored"),
    });
    expect(dataOf(parse(at.read("a.exe")), "24/1/1033")).toEqual(bytes(manifest()));
  });
});

test.each([
  ["a named import", "mjs", 'import { rcedit } from "pekit/rcedit";'],
  ["a default import", "mjs", 'import rcedit from "pekit/rcedit";'],
  ["require", "cjs", 'const rcedit = require("pekit/rcedit");'],
  ["require, by name", "cjs", 'const { rcedit } = require("pekit/rcedit");'],
])("pekit/rcedit loads by %s", (_, extension, line) => {
  const options = {
    "file-version": "2.0",
    "version-string": { FileVersion: "overridden", CompanyName: "C" },
    "resource-string": { 3: "three" },
    icon: "i.ico",
    "requested-execution-level": "highestAvailable",
  };
  const script = `${line} rcedit("a.exe", ${JSON.stringify(options)}).then(() => rcedit("no.exe", {})).catch((e) => console.log(e.code));`;
  const at = folderWith({
    "a.exe": sample(),
    "i.ico": icoFile([16], 1),
    [`use.${extension}`]: script,
  });
  mkdirSync(at.path("node_modules"));
  symlinkSync(ROOT, at.path("node_modules/pekit"));
  expect(run(process.execPath, [`use.${extension}`], { cwd: at.cwd }).stdout).toBe("not-found\n");
  const file = sound(at.read("a.exe"));
  expect(file.version.tables[0].strings).toMatchObject({ FileVersion: "2.0", CompanyName: "C" });
  expect(keysOf(file)).toEqual(["3/1/1033", "6/1/1033", "14/1/1033", "16/1/1033", "24/1/1033"]);
});

describe("pekit rebase", () => {
  const sized = (virtualSize: number) => assemblePe({ sections: [{ ...CODE, virtualSize }] });
  const files = { "a.dll": sized(0x10000), "b.dll": sized(0x100) };
  const bases = (at, ...names: string[]) =>
    names.map((name) => parse(at.read(name)).optionalHeader.imageBase);

  test("lays the files out upward, and prints the map", () => {
    const at = folderWith(files);
    expect(at.pekit("rebase", "-b", "60000000", "a.dll", "b.dll").stdout).toMatch(
      /a\.dll +0x00400000 +0x60000000 +0x60020000 +0x20000\n/,
    );
    expect(bases(at, "a.dll", "b.dll")).toEqual([0x60000000n, 0x60020000n]);
  });

  test("going down, the base is the end of the range; -o leaves the inputs", () => {
    const at = folderWith(files);
    const { stdout } = at.pekit(
      "rebase",
      "-d",
      "-b",
      "0x60000000",
      "a.dll",
      "b.dll",
      "-o",
      "out",
      "--json",
    );
    expect(jsonLines(stdout)[0]).toMatchObject({
      path: "a.dll",
      oldBase: "0x400000",
      newBase: "0x5ffe0000",
      size: 0x20000,
    });
    expect(bases(at, "out/a.dll", "out/b.dll", "a.dll")).toEqual([
      0x5ffe0000n,
      0x5ffd0000n,
      0x400000n,
    ]);
  });

  test.each([
    [["fixed.exe"], 2, "relocations were stripped"],
    [["wide.exe", "-x", "symbols"], 2, "no 64-bit form"],
    [["./a.dll"], 2, "twice"],
    [["--dry-run", "-x", "symbols"], 0, "no file was changed"],
  ])("changes no file with %j", (args, status, message) => {
    const symbols = fixture("mingw-long-section-names.exe");
    const at = folderWith({
      "a.dll": symbols,
      "fixed.exe": assemblePe({ characteristics: 0x103 }),
      "wide.exe": sample(),
    });
    expect(at.pekit("rebase", "-b", "60000000", "a.dll", ...args)).toMatchObject({
      status,
      stderr: expect.stringContaining(message),
    });
    expect(at.list()).toEqual(["a.dll", "fixed.exe", "wide.exe"]);
    expect(Buffer.compare(at.read("a.dll"), symbols)).toBe(0);
  });

  test("-x splits, and a later rebase keeps the .DBG file in step", () => {
    const at = folderWith({ "a.exe": fixture("mingw-long-section-names.exe") });
    const match = () => at.pekit("match-debug", "a.exe", "symbols", "--json");
    at.pekit("rebase", "-b", "500000", "-x", "symbols", "--by-extension", "a.exe");
    at.pekit("rebase", "-b", "600000", "-x", "symbols", "a.exe");
    expect(jsonLines(match().stdout)).toMatchObject([
      { dbg: "symbols/exe/a.dbg", matches: true, differences: [] },
    ]);
    expect(at.pekit("rebase", "-b", "700000", "a.exe").stderr).toContain(
      "exe\\a.dbg does not match",
    );
    expect(match().status).toBe(1);
  });
});

test("pekit split-debug leaves alone what has nothing, and never gives two images one .DBG file", () => {
  const symbols = fixture("mingw-long-section-names.exe");
  const at = folderWith({ "a.exe": symbols, "a.scr": symbols, "bare.exe": program() });
  const { status, stderr } = at.pekit("split-debug", "a.exe", "a.scr", "bare.exe", "-o", "out");
  expect(status).toBe(2);
  expect(stderr).toContain("a.scr: out/a.dbg is already for a.exe");
  expect(stderr).toContain("bare.exe: no debug data to split");
  expect([Buffer.compare(at.read("a.scr"), symbols), at.read("bare.exe")]).toEqual([0, program()]);
  expect(existsSync(at.path("out/bare.dbg"))).toBe(false);
  expect(at.pekit("match-debug", "a.exe", "out/a.dbg")).toMatchObject({
    status: 0,
    stdout: "out/a.dbg matches a.exe\n",
  });
});
