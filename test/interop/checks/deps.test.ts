import { readdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, test } from "vitest";
import { corpusPath, NODE_EXE } from "../../support/corpus.js";
import { fixture } from "../../support/files.js";
import { pekit, tool } from "../../support/run.js";
import { windowsPath, wine } from "../../support/wine.js";
import { folderWith } from "../../unit/checks/folder.js";

// As installed: the package alone lacks zlib1.dll, which its user32.dll imports.
const SYSTEM = "/usr/lib/x86_64-linux-gnu/wine/x86_64-windows";

function deps(...args: string[]) {
  const { status, stdout } = pekit(["deps", "--json", ...args]);
  const result = JSON.parse(stdout);
  const faults = result.problems.map(
    ({ severity, code, chain }) => `${severity} ${code} ${chain.at(-1)}`,
  );
  return { status, faults, ...result };
}

test("Wine's notepad.exe resolves against Wine's system folder", () => {
  const { status, problems, notes, modules } = deps(
    join(SYSTEM, "notepad.exe"),
    "--system",
    SYSTEM,
  );
  expect({ status, problems, notes }).toEqual({ status: 0, problems: [], notes: [] });

  // Every DLL that binutils says one of them imports must be among them.
  const found = modules.map(({ path }) => basename(path));
  const headers = tool("x86_64-w64-mingw32-objdump", ["-p", ...modules.map(({ path }) => path)]);
  const imported = [...headers.matchAll(/DLL Name: (\S+)/g)].map(([, name]) => name.toLowerCase());
  expect(new Set(found)).toEqual(new Set(["notepad.exe", ...imported]));
});

test("API sets resolve through Wine's schema", () => {
  const { modules, faults } = deps(
    corpusPath("node-pty/prebuilds/win32-x64/conpty/conpty.dll"),
    "--system",
    SYSTEM,
  );
  const hostOf = (set: string) =>
    modules[modules[0].dependencies.find(({ apiSets }) => apiSets.includes(set)).module].name;
  expect(faults).toEqual([]);
  expect(hostOf("api-ms-win-crt-heap-l1-1-0.dll")).toBe("ucrtbase.dll");
  expect(hostOf("api-ms-win-core-synch-l1-1-0.dll")).toBe("kernelbase.dll");
});

describe("Wine's loader agrees", () => {
  const STATUS_DLL_NOT_FOUND = 0x35;
  const [ALPHA, BETA, X86] = ["alpha", "beta", "beta-x86"].map((name) =>
    fixture(`deps-${name}.dll`),
  );

  function judge(files: Record<string, Uint8Array>) {
    const folder = folderWith({
      "bin/app.exe": fixture("deps-app.exe"),
      "bin/gamma.dll": fixture("deps-gamma.dll"),
      "lib/none": "",
      ...files,
    });
    const [app, lib] = [join(folder, "bin/app.exe"), join(folder, "lib")];
    const env = {
      WINEDEBUG: "-all,err+module",
      WINEPATH: windowsPath(lib),
      WINEDLLOVERRIDES: "winedbg.exe=",
    };
    return { ours: deps(app, "--system", SYSTEM, "--path", lib), theirs: wine([app], { env }) };
  }

  test("that a complete folder loads, whatever the case of its names", () => {
    const { ours, theirs } = judge({ "bin/ALPHA.dll": ALPHA, "lib/Beta.DLL": BETA });
    expect([theirs.status, ours.status, ours.faults]).toEqual([42, 0, []]);
  });

  test("on a missing DLL", () => {
    const { ours, theirs } = judge({ "bin/beta.dll": BETA });
    expect(theirs).toMatchObject({
      status: STATUS_DLL_NOT_FOUND,
      stderr: expect.stringMatching(/Library Alpha.DLL .* not found/),
    });
    expect([ours.status, ours.faults]).toEqual([1, ["error missing-dll Alpha.DLL"]]);
  });

  test("on a wrong architecture", () => {
    const { ours, theirs } = judge({ "bin/alpha.dll": X86, "bin/beta.dll": BETA });
    expect(theirs).toMatchObject({
      status: STATUS_DLL_NOT_FOUND,
      stderr: expect.stringMatching(/Alpha.DLL .* failed \(error c000007b\)/),
    });
    expect([ours.status, ours.faults]).toEqual([1, ["error wrong-architecture Alpha.DLL"]]);
  });

  test("that the search goes on past a wrong architecture", () => {
    const { ours, theirs } = judge({
      "bin/alpha.dll": X86,
      "lib/alpha.dll": ALPHA,
      "bin/beta.dll": BETA,
    });
    expect([theirs.status, ours.status, ours.faults]).toEqual([42, 0, []]);
  });

  test("that the search stops at a file that is no DLL", () => {
    const { ours, theirs } = judge({
      "bin/alpha.dll": new Uint8Array(4096),
      "lib/alpha.dll": ALPHA,
      "bin/beta.dll": BETA,
    });
    expect([theirs.status, ours.faults]).toEqual([
      STATUS_DLL_NOT_FOUND,
      ["error bad-image Alpha.DLL"],
    ]);
  });

  // Windows refuses to start such a program. Wine puts in a stub that fails when it is called.
  test("on a missing function", () => {
    const { ours, theirs } = judge({
      "bin/alpha.dll": fixture("deps-alpha-no-name.dll"),
      "bin/beta.dll": BETA,
    });
    expect(theirs.stderr).toContain("unimplemented function Alpha.DLL.by_name");
    expect(ours).toMatchObject({
      status: 1,
      problems: [{ code: "missing-function", function: "by_name" }],
    });
  });
});

test("the files listed for a MinGW program are what it needs to run", () => {
  const folder = folderWith({
    "a.c":
      'int main(int n, char **v) { char b[9]; __builtin_strcpy(b, n > 1 ? v[1] : "*"); return b[0]; }',
  });
  const app = join(folder, "a.exe");
  const gcc = (...args: string[]) => tool("x86_64-w64-mingw32-gcc", args, { cwd: folder });
  gcc("a.c", "-fstack-protector-all", "-o", app);
  expect(deps(app).problems).toMatchObject([
    { message: expect.stringMatching(/libssp-0.dll .* MinGW runtime/) },
  ]);
  expect(wine([app]).status).not.toBe(42);

  const runtime = join(gcc("-print-file-name=libssp-0.dll").trim(), "..");
  tool("cp", [
    ...pekit(["deps", app, "--path", runtime, "--list"]).stdout.trim().split("\n"),
    folder,
  ]);
  expect(readdirSync(folder).sort()).toEqual(["a.c", "a.exe", "libssp-0.dll"]);
  expect(wine([app]).status).toBe(42);
});

test("a Node add-on is checked against node.exe", () => {
  const addOn = corpusPath("node-pty/prebuilds/win32-x64/pty.node");
  for (const args of [[], ["--path", join(NODE_EXE, "..")]]) {
    const { status, problems, modules } = deps(addOn, ...args);
    expect([status, problems]).toEqual([0, []]);
    expect(modules.filter(({ ship }) => ship).map(({ name }) => name)).toEqual(["winpty.dll"]);
    expect(modules.at(-1)).toMatchObject({ origin: "host", path: args.length ? NODE_EXE : null });
  }
});

test("Graphviz reads the graph", () => {
  const folder = folderWith({ "alpha.dll": fixture("deps-alpha.dll") });
  writeFileSync(join(folder, "app.exe"), fixture("deps-app.exe"));
  const plain = tool("dot", ["-Tplain"], {
    input: pekit(["deps", "--dot", join(folder, "app.exe")]).stdout,
  });
  expect([plain.match(/^node /gm)?.length, plain.match(/^edge /gm)?.length]).toEqual([5, 4]);
});
