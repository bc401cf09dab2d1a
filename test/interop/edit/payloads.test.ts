/** Programs that read data from their own file, run after edits that outgrow the resource section. */
import { createHash } from "node:crypto";
import { readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "../../../src/index.js";
import { bytes, patched, u32, u64, zeros } from "../../support/assemble.js";
import { CACHE } from "../../support/corpus.js";
import { scratch } from "../../support/files.js";
import { pekit, tool } from "../../support/run.js";
import { buildBcryptPrimitives, wine } from "../../support/wine.js";

const cwd = scratch();
const path = (name: string) => join(cwd, name);
const read = (name: string) => readFileSync(path(name));
const programPath = (relative: string) => join(CACHE, "programs", relative);

// More than the 64 KB within which a ZIP reader looks for the archive's end.
writeFileSync(path("large.bin"), zeros(100_000).fill(1));
writeFileSync(path("text.txt"), "packed text");

const tryToGrow = (input: string, output: string, id = "7") =>
  pekit(["edit", input, "--set-rcdata", id, "large.bin", "-o", output, "--json"], { cwd });

/** Edits a file into first.exe, and that into second.exe. Gives the codes of the warnings. */
function growTwice(input: string): string[] {
  return [tryToGrow(input, "first.exe"), tryToGrow("first.exe", "second.exe", "8")].flatMap(
    ({ status, stdout, stderr }) => {
      expect(status, stderr).toBe(0);
      return JSON.parse(stdout).warnings.map(({ code }: { code: string }) => code);
    },
  );
}

const statuses = (...names: string[]) => names.map((name) => wine([name], { cwd }).status);

/** A program that exits with 42 if its file has "PK" at the offset that `find` leaves in `at`. */
function build(find: string, globals = "") {
  const source = `#include <stdio.h>
    #include <windows.h>
    ${globals}
    int main(int count, char **arguments) {
      FILE *file = fopen(arguments[0], "rb");
      long long at = 0;
      ${find}
      fseek(file, at, SEEK_SET);
      return getc(file) == 'P' && getc(file) == 'K' ? 42 : 1;
    }`;
  writeFileSync(path("main.c"), source);
  const windres = "x86_64-w64-mingw32-windres";
  tool(windres, ["-O", "coff", "-o", "place.o"], { cwd, input: '1 RCDATA { "<offset>" }' });
  tool("x86_64-w64-mingw32-gcc", ["-s", "main.c", "place.o", "-o", "stub.exe"], { cwd });
  return read("stub.exe");
}

function zipOf(...options: string[]) {
  rmSync(path("data.zip"), { force: true });
  tool("zip", [...options, "data.zip", "text.txt"], { cwd });
  return read("data.zip");
}

const RAW = bytes("PK, but no archive".repeat(20));

describe.each([
  [32, u32],
  [64, u64],
])("a program that stores its data's offset in %i bits", (bits, encode) => {
  const size = bits / 8;

  test.each([
    ["the image", "<global>", `memcpy(&at, place, ${size});`],
    [
      "a resource",
      "<offset>",
      `memcpy(&at, LoadResource(0, FindResource(0, "#1", RT_RCDATA)), ${size});`,
    ],
  ])("in %s runs, and its data can still be extracted", (_, mark, find) => {
    const stub = build(find, 'char place[] = "<global>";');
    const image = patched(stub, stub.indexOf(mark), encode(stub.length));
    for (const [data, warnings] of [
      [zipOf(), []],
      [RAW, ["overlay-kept"]],
    ] as const) {
      writeFileSync(path("app.exe"), bytes(image, data));
      expect(growTwice("app.exe")).toEqual(warnings);
      expect(statuses("first.exe", "second.exe")).toEqual([42, 42]);
      const folder = scratch();
      pekit(["extract", "second.exe", "--overlay", "-o", folder], { cwd });
      expect(bytes(readFileSync(join(folder, "overlay.bin")))).toEqual(bytes(data));
    }
  });

  const toEndOfSections = `
    char *base = (char *)GetModuleHandle(0);
    IMAGE_NT_HEADERS *headers = (void *)(base + ((IMAGE_DOS_HEADER *)base)->e_lfanew);
    IMAGE_SECTION_HEADER *last = IMAGE_FIRST_SECTION(headers) + headers->FileHeader.NumberOfSections - 1;
    fseek(file, last->PointerToRawData + last->SizeOfRawData, SEEK_SET);`;

  test.each([
    ["head", toEndOfSections, (at: number) => bytes(encode(at), RAW), "if (at) at += SIZE;"],
    [
      "tail",
      "fseek(file, -4 - SIZE, SEEK_END);",
      (at: number) => bytes(RAW, encode(at), "TAIL"),
      "",
    ],
  ])("in the data's %s is refused, and forcing it does break it", (_, seek, data, adjust) => {
    const stub = build(`${seek} fread(&at, SIZE, 1, file); ${adjust}`, `#define SIZE ${size}`);
    writeFileSync(path("app.exe"), bytes(stub, data(stub.length)));
    const refused = tryToGrow("app.exe", "first.exe");
    expect([refused.status, refused.stdout + refused.stderr]).toEqual([
      2,
      expect.stringContaining("its own file offset"),
    ]);
    pekit(["edit", "app.exe", "--set-rcdata", "7", "large.bin", "--force", "-o", "forced.exe"], {
      cwd,
    });
    expect(statuses("app.exe", "forced.exe")).toEqual([42, 1]);
  });
});

test("a program that stores the offset as Velopack does", () => {
  const mark = Buffer.from(
    "94f0b17b6893e02937eb34ef53aae7d42b54f5707ef5d6f57854983e5e94ed7d",
    "hex",
  );
  const stub = build(
    "memcpy(&at, place, 8);",
    `unsigned char place[] = {${bytes(zeros(16), mark)}};`,
  );
  const data = zipOf();
  writeFileSync(
    path("app.exe"),
    bytes(patched(stub, stub.indexOf(mark) - 16, u64(stub.length, data.length)), data),
  );
  expect(growTwice("app.exe")).toEqual([]);
  expect(statuses("first.exe", "second.exe")).toEqual([42, 42]);
  expect(read("second.exe").subarray(-data.length)).toEqual(data);
});

test("a program that stores the offset as OCRA does", () => {
  const stub = build("fseek(file, -8, SEEK_END); fread(&at, 4, 1, file);");
  writeFileSync(path("app.exe"), bytes(stub, RAW, u32(stub.length), [0x41, 0xb6, 0xba, 0x4e]));
  expect(growTwice("app.exe")).toEqual([]);
  expect(statuses("first.exe", "second.exe")).toEqual([42, 42]);
});

test.each([
  ["its own start", [], false],
  ["the file's start", [], true],
  ["its own start, in ZIP64", ["-fz"], false],
])(
  "a ZIP archive that counts from %s is still read after a chance match",
  (_, options, adjusts) => {
    const stub = build("");
    writeFileSync(
      path("app.exe"),
      bytes(patched(stub, stub.indexOf("<offset>"), u32(stub.length)), zipOf(...options)),
    );
    if (adjusts) tool("zip", ["-A", "app.exe"], { cwd });
    expect(growTwice("app.exe")).toEqual([]);
    const script =
      "import sys, zipfile; sys.stdout.buffer.write(zipfile.ZipFile(sys.argv[1]).read('text.txt'))";
    for (const name of ["first.exe", "second.exe"]) {
      expect(parse(read(name)).overlay.offset).toBe(stub.length);
      expect(tool("/usr/bin/python3", ["-c", script, name], { cwd })).toBe("packed text");
      if (adjusts) expect(tool("unzip", ["-p", name, "text.txt"], { cwd })).toBe("packed text");
    }
  },
);

test("pnpm.exe, which pkg made", () => {
  expect(growTwice(programPath("pnpm/pnpm.exe"))).toEqual([]);
  for (const name of ["first.exe", "second.exe"])
    expect(wine([name, "--version"], { cwd })).toMatchObject({ status: 0, stdout: "9.1.2\n" });
});

test.each([
  ["1.2", "bun-windows-x64-baseline", "1.2.4"],
  ["1.4", "bun-windows-x64", "1.4.0"],
])("a program compiled by Bun %s", (series, target, version) => {
  // Bun takes the Windows runtime from a file of this name, and otherwise from that address.
  symlinkSync(programPath(`bun-${series}-win/bin/bun.exe`), path(`${target}-v${version}`));
  const env = { ...process.env, BUN_COMPILE_TARGET_TARBALL_URL: "http://127.0.0.1:9/" };
  writeFileSync(path("main.js"), "console.log(Bun.version, 40 + 2)");
  const compile = ["build", "--compile", `--target=${target}`, "main.js", "--outfile", "app.exe"];
  tool(programPath(`bun-${series}-linux/bin/bun`), compile, { cwd, env });
  buildBcryptPrimitives(cwd);
  expect(growTwice("app.exe")).toEqual([]);
  for (const name of ["first.exe", "second.exe"])
    expect(wine([name], { cwd })).toMatchObject({ status: 0, stdout: `${version} 42\n` });
});

test("Godot 3 runs the pack that an edit has moved", () => {
  const stub = build("");
  const files = [
    ["res://project.godot", "config_version=4\n"],
    ["res://main.gd", 'extends SceneTree\nfunc _init():\n\tprint("answer ", 40 + 2)\n\tquit()\n'],
  ];
  let at = stub.length + 88 + files.reduce((size, [name]) => size + 36 + name.length, 0);
  const entries = files.map(([name, text]) => {
    at += text.length;
    const digest = createHash("md5").update(text).digest();
    return bytes(u32(name.length), name, u64(at - text.length, text.length), digest);
  });
  const pack = bytes(
    "GDPC",
    u32(1, 3, 2, 0),
    zeros(64),
    u32(files.length),
    ...entries,
    ...files.map(([, text]) => text),
  );
  writeFileSync(path("app.exe"), bytes(stub, pack, u64(pack.length), "GDPC"));
  expect(growTwice("app.exe")).toEqual([]);
  const options = { cwd, env: { ...process.env, HOME: cwd }, timeout: 30_000 };
  const output = tool(
    "godot3-server",
    ["--main-pack", "second.exe", "-s", "res://main.gd"],
    options,
  );
  expect(output).toContain("answer 42");
});
