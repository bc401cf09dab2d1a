import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { PARTS } from "../../../src/report/parts/index.js";
import { assemblePe, bytes, u32 } from "../../support/assemble.js";
import { fixturePath, SAMPLE, scratch } from "../../support/files.js";
import { CLI, jsonLines, pekit } from "../../support/run.js";
import { SPECIMENS } from "../../support/specimens.js";

const folder = scratch();
const LIBRARY = fixturePath("exports-gaps-forwarders.dll");

function save(name: string, content: Uint8Array | string) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

test("dump --json has the documented shape", () => {
  const path = fixturePath("delay-ordinal-tls-x86.exe");
  const [record] = jsonLines(pekit(["dump", "--json", path]).stdout);
  expect(record).toMatchObject({
    schema: 1,
    path,
    size: readFileSync(path).length,
    format: "pe32",
    dosHeader: { eMagic: 0x5a4d },
    fileHeader: { machine: 0x14c, timeDateStamp: 1700000000 },
    optionalHeader: { imageBase: "0x400000" },
    imports: [
      {
        module: "library.dll",
        functions: [
          { name: "first", hint: 0, ordinal: null },
          { name: null, ordinal: 9 },
        ],
      },
    ],
    delayImports: [{ module: "late.dll" }],
    exports: null,
    resources: [],
    debug: [],
    version: null,
    diagnostics: [],
  });
  expect([
    record.dataDirectories[0].name,
    record.sections[0].name,
    record.relocations[0].type,
  ]).toEqual(["export", ".text", 3]);
});

test("a long list is still one line of JSON", () => {
  const blocks = Array.from({ length: 2500 }, (_, index) => u32(index * 0x1000, 12, 0x3000));
  const path = save(
    "long.exe",
    assemblePe({
      directories: { baseRelocation: [0x1000, 30_000] },
      sections: [{ data: bytes(...blocks) }],
    }),
  );
  const [record] = jsonLines(pekit(["relocations", "--json", path]).stdout);
  expect(record.relocations.map(({ rva }: { rva: number }) => rva)).toEqual(
    blocks.map((_, index) => index * 0x1000),
  );
});

test("--only picks parts, and names them when one is unknown", () => {
  const [record] = jsonLines(
    pekit(["dump", "--json", "--only", "sections,loadConfig", SAMPLE]).stdout,
  );
  expect(Object.keys(record)).toEqual([
    "schema",
    "path",
    "size",
    "format",
    "sections",
    "loadConfig",
    "diagnostics",
  ]);
  expect(pekit(["dump", "--only", "nonsense", SAMPLE])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("load-config"),
  });
});

test("every part has a command, and help has examples", () => {
  const { stdout, status } = pekit(["--help"]);
  expect(status).toBe(0);
  for (const { name } of PARTS) expect(stdout).toMatch(new RegExp(`^  ${name} `, "m"));
  expect(pekit(["imports", "--help"]).stdout).toContain("Examples:\n  pekit imports app.exe");
});

test.each([[[]], [["--nonsense", SAMPLE]], [["headers"]], [["addr", SAMPLE, "xyz"]]])(
  "bad usage %j exits 2",
  (args) => {
    expect(pekit(args)).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringMatching(/usage/i),
    });
  },
);

test("one bad file does not stop the others", () => {
  const text = save("notes.txt", "not a program");
  const { status, stdout, stderr } = pekit(["--json", text, join(folder, "missing"), SAMPLE]);
  expect(status).toBe(2);
  expect(jsonLines(stdout)).toMatchObject([
    {
      schema: 1,
      path: text,
      error: { code: "unrecognized-format", message: expect.stringContaining("text file") },
    },
    { error: { code: "not-found" } },
    { kind: "console program" },
  ]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("a damaged file exits 0 and shows its problems", () => {
  const { status, stdout } = pekit([save("cut.dll", readFileSync(LIBRARY).subarray(0, 0x620))]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/Machine +x64[\s\S]*Problems\n {2}error: The file is cut off/);
});

test("a part that is absent is said on standard error", () => {
  expect(pekit(["tls", LIBRARY])).toMatchObject({
    status: 0,
    stdout: "",
    stderr: expect.stringContaining("no thread-local storage"),
  });
});

test("- is standard input", () => {
  expect(
    jsonLines(pekit(["exports", "--json", "-"], { input: readFileSync(LIBRARY) }).stdout),
  ).toMatchObject([{ path: "-", exports: { base: 5 } }]);
});

test("wildcards are expanded, and brackets in a path are not special", () => {
  const odd = join(folder, "Program Files (x86) [old]");
  mkdirSync(odd);
  for (const name of ["b (1).dll", "a (1).dll", "c.exe"]) copyFileSync(LIBRARY, join(odd, name));
  const paths = jsonLines(pekit(["--json", join(odd, "? (1).*")]).stdout).map(({ path }) => path);
  expect(paths).toEqual([join(odd, "a (1).dll"), join(odd, "b (1).dll")]);
  expect(pekit([join(odd, "*.sys")])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("no file matches"),
  });
});

test("--demangle reads MSVC, Itanium and Rust names", () => {
  const [{ exports }] = jsonLines(pekit(["exports", "--json", "--demangle", LIBRARY]).stdout);
  expect(
    exports.functions
      .slice(3)
      .map(({ name, demangled }: Record<string, string>) => [name, demangled]),
  ).toEqual([
    ["nap", null],
    ["_ZN6shapes4areaEii", "shapes::area(int, int)"],
    ["_RNvCs15kBYyAo9fc_7mycrate7example", "mycrate::example"],
    ["?area@shapes@@YAHHH@Z", "shapes::area(int, int)"],
  ]);
});

describe("text from a file", () => {
  const named = (...names: string[]) =>
    assemblePe({
      sections: names.map((name) => ({
        name: Buffer.from(name).toString("latin1"),
        virtualSize: 1,
      })),
    });

  test("cannot drive or reorder a terminal, in text or in JSON", () => {
    const path = save("escapes.exe", named("\x1b[2J\u202e"));
    expect(pekit(["sections", path]).stdout).toContain("\\u001b[2J\\u202e");
    const { stdout } = pekit(["sections", "--json", path]);
    expect(stdout).toMatch(/^[ -~]+\n$/);
    expect(JSON.parse(stdout).sections[0].name).toBe("\x1b[2J\u202e");
  });

  test("keeps columns aligned when it is wide", () => {
    const { stdout } = pekit(["sections", save("wide.exe", named("代码", "abcd"))]);
    expect(stdout).toMatch(/代码 {2}0x00001000.*\n.*abcd {2}0x00002000/);
  });
});

test("a closed pipe ends quietly", async () => {
  const child = spawn(process.execPath, [CLI, "dump", ...Array(300).fill(LIBRARY)]);
  let errors = "";
  child.stderr.on("data", (data) => (errors += data));
  child.stdout.once("data", () => child.stdout.destroy());
  const [status] = await once(child, "close");
  expect({ status, errors }).toEqual({ status: 0, errors: "" });
});

describe("addr", () => {
  const at = (input: Uint8Array, ...args: string[]) =>
    JSON.parse(pekit(["addr", "--json", "-", ...args], { input }).stdout);

  test("tells a VA from an RVA, and names the import there", () => {
    const expected = {
      rva: 0x1050,
      va: "0x401050",
      offset: 0x450,
      section: ".data",
      items: [{ kind: "import", name: "KERNEL32.dll!Sleep" }],
    };
    expect(at(SPECIMENS.boundImports, "0x401050")).toMatchObject({ given: "va", ...expected });
    expect(at(SPECIMENS.boundImports, "4176")).toMatchObject({ given: "rva", ...expected });
  });

  test("names the field at an offset", () => {
    expect(at(SPECIMENS.boundImports, "--offset", "0x46").structure).toMatchObject({
      type: "IMAGE_FILE_HEADER",
      field: "numberOfSections",
    });
  });

  test("tells zero-filled, unmapped, unloaded and cut-off bytes apart", () => {
    const file = SPECIMENS.signedWithPayload;
    const found = [
      at(file, "0x1800"),
      at(file, "0x9000"),
      at(file, "--offset", "0x618"),
      at(file.subarray(0, 0x400), "0x1000"),
    ];
    expect(found.map(({ backing }) => backing)).toEqual([
      "zero-filled",
      "unmapped",
      "file-only",
      "truncated",
    ]);
  });
});
