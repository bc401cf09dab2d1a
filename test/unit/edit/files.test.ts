// Expected results are cp's, which some of the tests run beside pekit.
import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  appendFileSync,
  chmodSync,
  chownSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
  utimesSync,
  watch,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { parse } from "../../../src/index.js";
import { editFile } from "../../../src/node/index.js";
import { bytes } from "../../support/assemble.js";
import { fixture, ROOT, SAMPLE } from "../../support/files.js";
import { CLI, jsonLines, run } from "../../support/run.js";
import { folderWith } from "./folder.js";
import { dataOf, icoFile, keysOf, program, sample, sound } from "./support.js";

const IMPORT = `const { editFile } = await import("${pathToFileURL(join(ROOT, "dist/node.js"))}");`;
const versionIn = (at, name: string) => parse(at.read(name)).version.fileVersion;
const toNine = (editor) => editor.setFileVersion("9");
const large = (at, name: string) => {
  writeFileSync(at.path(name), program({ overlay: bytes("7z\xbc\xaf\x27\x1c") }));
  truncateSync(at.path(name), 100 << 20);
};

describe("a path through a link and back up", () => {
  function linked() {
    const at = folderWith({
      "a.exe": sample(),
      "y.exe": "unrelated",
      "k.dll": readFileSync(SAMPLE),
      "s.exe": fixture("mingw-long-section-names.exe"),
    });
    mkdirSync(at.path("real/sub"), { recursive: true });
    symlinkSync("real/sub", at.path("lnk"));
    return at;
  }

  test.each([
    ["cp a.exe lnk/../y.exe", "real/y.exe"],
    ["pekit edit a.exe -sfv 9 -o lnk/../y.exe", "real/y.exe"],
    ["pekit edit a.exe -sfv 9 -o lnk/..", "real/a.exe"],
    ["ln -s lnk/../y.exe to; pekit edit a.exe -sfv 9 -o to; rm to", "real/y.exe"],
    ["pekit rebase -b 500000 s.exe -o lnk/../out/", "real/out/s.exe"],
    ["pekit split-debug s.exe -o lnk/../out", "real/out/s.dbg"],
    ["pekit extract k.dll --type manifest -o lnk/../out", "real/out/manifest-1-en-US.xml"],
    ["pekit icon k.dll --force -o lnk/../y.ico", "real/y.ico"],
  ])("%s writes %s", (script, written) => {
    const at = linked();
    const top = () => at.list().filter((name) => !name.includes("/"));
    const before = top();
    expect(at.shell(script).status).toBe(0);
    expect([top(), at.read("y.exe")]).toEqual([before, bytes("unrelated")]);
    expect(at.list()).toContain(written);
  });

  test("is edited in place, matched by a wildcard and searched for DLLs where it really is", () => {
    const at = linked();
    writeFileSync(at.path("real/y.exe"), sample());
    expect(at.pekit("edit", "lnk/../*.exe", "-sfv", "9").status).toBe(0);
    expect([versionIn(at, "real/y.exe"), at.read("a.exe")]).toEqual(["9.0.0.0", sample()]);
    for (const name of ["app.exe", "alpha.dll"])
      writeFileSync(at.path(`real/${name}`), fixture(`deps-${name}`));
    const [{ modules }] = jsonLines(at.pekit("deps", "--json", "lnk/../app.exe").stdout);
    expect(modules).toContainEqual(expect.objectContaining({ path: "lnk/../alpha.dll" }));
  });

  test("icon follows a link that the user names", () => {
    const at = linked();
    symlinkSync("y.exe", at.path("i.png"));
    expect(at.pekit("icon", SAMPLE, "-o", "i.png").status).toBe(2);
    expect(at.pekit("icon", SAMPLE, "-o", "i.png", "--force").status).toBe(0);
    expect(lstatSync(at.path("i.png")).isSymbolicLink()).toBe(true);
    expect(at.read("y.exe").subarray(1, 4)).toEqual(bytes("PNG"));
  });
});

describe("-o", () => {
  test.each(["new/", "new/.", "b.exe/", "new/../c.exe", "b.exe/../c.exe", ""])(
    "%j is refused, as by cp",
    (output) => {
      const at = folderWith({ "a.exe": sample(), "b.exe": "mine" });
      expect(at.shell(`cp a.exe "${output}"`).status).toBe(1);
      for (const more of [[], ["--dry-run"]])
        expect(at.pekit("edit", "a.exe", "-sfv", "9", "-o", output, ...more)).toMatchObject({
          status: 2,
          stderr: expect.stringContaining(`cannot write ${output}`),
        });
      expect([at.list(), at.read("a.exe"), at.read("b.exe")]).toEqual([
        ["a.exe", "b.exe"],
        sample(),
        bytes("mine"),
      ]);
    },
  );

  test("a folder takes each file under its own name, but no name twice", async () => {
    const at = folderWith({ "a.exe": sample(), "b.exe": sample(), "c.exe": sample() });
    mkdirSync(at.path("out"));
    const { stdout } = at.pekit("edit", "a.exe", "b.exe", "-sfv", "9", "-o", "out", "--json");
    expect(jsonLines(stdout).map(({ output }) => output)).toEqual(["out/a.exe", "out/b.exe"]);
    await editFile(at.path("c.exe"), toNine, { output: at.path("out/") });
    expect(at.pekit("edit", "a.exe", "out/a.exe", "-sfv", "8", "-o", "out").stderr).toContain(
      "twice",
    );
    for (const name of ["a.exe", "b.exe", "c.exe"])
      expect([versionIn(at, `out/${name}`), at.read(name)]).toEqual(["9.0.0.0", sample()]);
  });

  test.each([
    "-o /dev/stdout | cat > b.exe",
    "-o /dev/stdout > b.exe",
    "-o /dev/fd/1 > b.exe",
    "-o - > b.exe",
    "-o /dev/fd/3 3> b.exe",
    "-o >(cat > b.exe); wait $!",
  ])("%s gets the image and nothing else", (rest) => {
    for (const job of ["edit a.exe -sfv 9", "rebase -b 500000 a.exe"]) {
      const at = folderWith({ "a.exe": sample(), "b.exe": "" });
      const { ino } = statSync(at.path("b.exe"));
      expect(at.shell(`pekit ${job} -o c.exe && pekit ${job} ${rest}`).status).toBe(0);
      expect([at.read("b.exe"), statSync(at.path("b.exe")).ino]).toEqual([at.read("c.exe"), ino]);
    }
  });

  test.each([
    ["-o - >> a.exe", "the input file itself"],
    ["-o /dev/stdout --json", "both need standard output"],
    ["-o /dev/full", "the disk is full"],
  ])("%s fails, and leaves the input", (rest, message) => {
    const at = folderWith({ "a.exe": sample() });
    const result = at.shell(`pekit edit a.exe -sfv 9 ${rest}`);
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
    expect(at.read("a.exe")).toEqual(sample());
  });
});

describe("a value from a pipe", () => {
  test.each([
    "pekit edit a.exe b.exe --set-rcdata 7 <(printf hi)",
    "printf hi | pekit edit a.exe b.exe --set-rcdata 7 /dev/stdin",
  ])("reaches every file: %s", (script) => {
    const at = folderWith({ "a.exe": sample(), "b.exe": sample() });
    expect(at.shell(script).status).toBe(0);
    expect(dataOf(parse(at.read("b.exe")), "10/7/1033")).toEqual(bytes("hi"));
  });

  test.each(["-", "/dev/stdin"])("cannot be %s when the file comes from there", (value) => {
    const at = folderWith({ "a.exe": sample() });
    const { stderr } = at.shell(`cat a.exe | pekit edit - --set-rcdata 7 ${value} -o b.exe`);
    expect([stderr, at.list()]).toEqual([expect.stringContaining("cannot be both"), ["a.exe"]]);
  });
});

// Only root can act as two users.
describe.runIf(process.getuid?.() === 0)("another user's file", () => {
  const [OWNER, EDITOR, TEAM] = [61001, 61002, 61003];
  function editAsMember(mode: number) {
    const at = folderWith({ "a.exe": sample() });
    chmodSync(at.cwd, 0o777);
    chownSync(at.path("a.exe"), OWNER, TEAM);
    chmodSync(at.path("a.exe"), mode);
    // The dry run loads the writer while the project is still readable.
    const script = `${IMPORT} const change = (editor) => editor.setFileVersion("9");
      await editFile("a.exe", change, { dryRun: true });
      process.setgroups([${TEAM}]); process.setgid(${EDITOR}); process.setuid(${EDITOR});
      console.error(await editFile("a.exe", change));`;
    return { at, ...run(process.execPath, ["--input-type=module", "-e", script], { cwd: at.cwd }) };
  }

  test("keeps its group and mode, and the new owner is reported", () => {
    const { at, status, stderr } = editAsMember(0o664);
    const { gid, mode } = statSync(at.path("a.exe"));
    expect([status, gid, mode & 0o777]).toEqual([0, TEAM, 0o664]);
    expect(stderr).toContain("has your owner id");
  });

  test("is not replaced without permission to write it", () => {
    const { at, status, stderr } = editAsMember(0o644);
    expect([status, at.read("a.exe")]).toEqual([1, sample()]);
    expect(stderr).toContain("permission denied");
  });
});

describe("a file that changed since it was opened", () => {
  test("is not replaced by an edit that waited for its data", () => {
    const at = folderWith({ "a.exe": sample() });
    // Opening the pipe returns once the first edit has opened it, and so a.exe too.
    const { status, stderr } = at.shell(
      "mkfifo f; pekit edit a.exe --set-rcdata 7 f & exec 3> f; pekit edit a.exe -sfv 9; echo x >&3; exec 3>&-; wait $!",
    );
    expect([status, versionIn(at, "a.exe"), at.list()]).toEqual([2, "9.0.0.0", ["a.exe", "f"]]);
    expect(stderr).toContain("changed it meanwhile");
  });

  test("is not copied from", () => {
    const at = folderWith({ "a.exe": sample(), "b.exe": program() });
    const { status, stderr } = at.shell(
      "mkfifo f; pekit edit a.exe --copy-resources b.exe --set-rcdata 7 f & exec 3> f; echo more >> b.exe; echo x >&3; exec 3>&-; wait $!",
    );
    expect([status, at.read("a.exe")]).toEqual([2, sample()]);
    expect(stderr).toContain("changed b.exe meanwhile");
  });

  test.each([
    ["is appended to", undefined, (at) => appendFileSync(at.path("a.exe"), "x")],
    ["is removed", undefined, (at) => rmSync(at.path("a.exe"))],
    ["is written to, with -o", "b.exe", (at) => appendFileSync(at.path("a.exe"), "x")],
    ["has its output made", "b.exe", (at) => writeFileSync(at.path("b.exe"), "theirs")],
  ])("is left alone when it %s", async (_, output, meddle) => {
    const at = folderWith({ "a.exe": sample() });
    const state = () => at.list().map((name) => [name, at.read(name)]);
    let left = null;
    const change = (editor) => {
      toNine(editor);
      meddle(at);
      left = state();
    };
    await expect(
      editFile(at.path("a.exe"), change, { output: output && at.path(output) }),
    ).rejects.toThrow("changed it meanwhile");
    expect(state()).toEqual(left);
  });

  test("does not include one whose other hard link was edited", async () => {
    const at = folderWith({ "a.exe": sample() });
    linkSync(at.path("a.exe"), at.path("b.exe"));
    await editFile(at.path("a.exe"), async (editor) => {
      await editFile(at.path("b.exe"), (other) => other.setFileVersion("8"));
      toNine(editor);
    });
    expect([versionIn(at, "a.exe"), versionIn(at, "b.exe")]).toEqual(["9.0.0.0", "8.0.0.0"]);
  });

  test("of many edits at once, each that succeeds is in the file", () => {
    const at = folderWith({ "a.exe": sample() });
    const { stdout } = at.shell(
      "for n in 1 2 3 4 5 6; do pekit edit a.exe -svs K$n v --json & done; wait",
    );
    const saved = jsonLines(stdout).flatMap(({ changes }) => changes?.[0].split(" ")[1] ?? []);
    const keys = Object.keys(parse(at.read("a.exe")).version.tables[0].strings);
    expect(saved.length).toBeGreaterThan(0);
    expect(keys.filter((key) => /^K\d/.test(key)).sort()).toEqual(saved.sort());
  });

  test("a lock that a killed process left is taken over", () => {
    const at = folderWith({ "a.exe": sample(), ".pekit.lock": "" });
    utimesSync(at.path(".pekit.lock"), 1, 1);
    expect([at.pekit("edit", "a.exe", "-sfv", "9").status, at.list()]).toEqual([0, ["a.exe"]]);
  });
});

describe("with its output closed from the start", () => {
  async function unread(at, ...args: string[]) {
    const child = spawn(process.execPath, [CLI, ...args], { cwd: at.cwd });
    child.stdout.destroy();
    child.stderr.destroy();
    return (await once(child, "exit"))[0];
  }
  // Enough output to pass any buffer.
  const NAMES = Array.from({ length: 120 }, (_, index) => `${"long-name-".repeat(20)}${index}.exe`);
  const many = (data: Uint8Array, more = {}) =>
    folderWith({ ...Object.fromEntries(NAMES.map((name) => [name, data])), ...more });

  test("edit, split-debug and extract write every file", async () => {
    const at = many(fixture("mingw-long-section-names.exe"), {
      "z.dll": fixture("resource-kinds.dll"),
    });
    expect(await unread(at, "edit", ...NAMES, "-sfv", "9")).toBe(0);
    expect(NAMES.filter((name) => versionIn(at, name) !== "9.0.0.0")).toEqual([]);
    expect(await unread(at, "split-debug", ...NAMES, "-o", "dbg")).toBe(0);
    expect(at.list().filter((name) => name.endsWith(".dbg"))).toHaveLength(NAMES.length);
    const deep = `${"d".repeat(250)}/`.repeat(12);
    expect(await unread(at, "extract", "z.dll", "-o", `${deep}cut`)).toBe(0);
    const { files } = JSON.parse(at.pekit("extract", "z.dll", "-o", "whole", "--json").stdout);
    expect(at.list().filter((name) => name.includes("/cut/"))).toHaveLength(files.length);
  });

  test.each(
    [
      [["audit", "--require", "dep", ...NAMES, "z.exe"], 1],
      [["audit", "--require", "dep", ...NAMES], 0],
      [["audit", "--json", "--require", "dep", "."], 1],
      [["verify", ...NAMES], 1],
      [["dump", ...NAMES, "missing.exe"], 2],
      [["diff", NAMES[0], "z.exe"], 1],
      [["edit", "z.exe", "-sfv", "9", "-o", "-"], 2],
    ].map(([args, status]) => [args[0], status, args]),
  )("%s still exits with %i", async (_, status, args) => {
    const at = many(fixture("audit-x64.exe"), { "z.exe": fixture("audit-no-dep.exe") });
    expect(await unread(at, ...args)).toBe(status);
  });

  test("a full disk behind it fails the job, but does not stop it", () => {
    const at = folderWith({ "a.exe": sample(), "b.exe": sample() });
    expect(at.shell("pekit edit a.exe b.exe -sfv 9 > /dev/full").status).toBe(2);
    expect(versionIn(at, "b.exe")).toBe("9.0.0.0");
  });
});

describe("editFile", () => {
  test.each([
    ["no handler", "", [null, "SIGINT"]],
    ["a handler that exits", "process.on('SIGINT', () => process.exit(7));", [7, null]],
    [
      "a handler that raises it again",
      "process.once('SIGINT', () => process.kill(process.pid, 'SIGINT'));",
      [null, "SIGINT"],
    ],
    ["a handler that goes on", "process.on('SIGINT', () => { process.exitCode = 8; });", [8, null]],
  ])("leaves no temporary file after SIGINT, in a program with %s", async (_, handler, ending) => {
    const at = folderWith({});
    large(at, "a.exe");
    const script = `${handler} ${IMPORT}
      await editFile("a.exe", (editor) => editor.setFileVersion("9"));`;
    const watcher = watch(at.cwd);
    const child = spawn(process.execPath, ["--input-type=module", "-e", script], { cwd: at.cwd });
    await once(watcher, "change");
    watcher.close();
    child.kill("SIGINT");
    expect([await once(child, "exit"), at.list()]).toEqual([ending, ["a.exe"]]);
  });

  test("leaves no signal handler behind", async () => {
    const at = folderWith({ "a.exe": sample() });
    const count = () =>
      ["SIGINT", "SIGTERM", "SIGHUP", "exit"].map((name) => process.listenerCount(name));
    const before = count();
    await editFile(at.path("a.exe"), toNine);
    expect(count()).toEqual(before);
  });

  test.each([
    [{ dryrun: true }, 'did you mean "dryRun"'],
    [{ out: "b.exe" }, 'did you mean "output"'],
    [{ output: 1 }, "must be a path"],
    [{ output: "" }, "must be a path"],
    [{ output: new URL("http://localhost/b.exe") }, "file: URL"],
    [{ force: "false" }, "true or false"],
    ["b.exe", "must be an object"],
  ])("refuses the options %j", async (options, message) => {
    const at = folderWith({ "a.exe": sample() });
    await expect(editFile(at.path("a.exe"), toNine, options)).rejects.toMatchObject({
      code: "invalid-argument",
      message: expect.stringContaining(message),
    });
    expect(at.read("a.exe")).toEqual(sample());
  });

  test("does not take an undefined type for every resource, as the command takes *", async () => {
    const at = folderWith({ "a.exe": sample() });
    const removal = editFile(at.path("a.exe"), (editor) =>
      editor.removeResources({ type: undefined }),
    );
    await expect(removal).rejects.toThrow("all undefined");
    expect(at.pekit("edit", "a.exe", "--remove-resource", "*").status).toBe(0);
    expect(parse(at.read("a.exe")).resources).toEqual([]);
  });

  test("waits for an icon that was not awaited, and fails if that does", async () => {
    const at = folderWith({ "a.exe": program() });
    const withIcon = (icon: Uint8Array) =>
      editFile(at.path("a.exe"), (editor) => {
        toNine(editor).setIcon(icon);
      });
    await expect(withIcon(bytes("no icon"))).rejects.toMatchObject({ code: "invalid-icon" });
    expect(at.read("a.exe")).toEqual(program());
    await withIcon(icoFile([16], 1));
    expect(keysOf(sound(at.read("a.exe")))).toContain("14/1/1033");
  });
});
