import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { corpusPath, WINE_SYSTEM } from "../../support/corpus.js";
import { fixture } from "../../support/files.js";
import { pekit, run, tool } from "../../support/run.js";
import { folderWith } from "../../unit/checks/folder.js";

const diff = (args: string[], cwd?: string) =>
  JSON.parse(pekit(["diff", "--json", ...args], { cwd }).stdout);

test("signing changes the signer, passes the audit, and keeps a build reproducible", () => {
  // An odd size makes the signing tool pad the file.
  const cwd = folderWith({
    "plain.exe": Buffer.concat([fixture("audit-x64.exe"), Buffer.from("odd")]),
  });
  for (const name of ["One", "Two"]) {
    tool(
      "openssl",
      `req -x509 -newkey rsa:2048 -nodes -subj /CN=${name} -keyout key.pem -out ${name}.pem`.split(
        " ",
      ),
      { cwd },
    );
    tool(
      "osslsigncode",
      `sign -certs ${name}.pem -key key.pem -in plain.exe -out ${name}.exe`.split(" "),
      { cwd },
    );
  }
  const fingerprint = tool("openssl", "x509 -in Two.pem -noout -fingerprint -sha256".split(" "), {
    cwd,
  });
  expect(
    diff(["One.exe", "Two.exe"], cwd).changes.filter(({ area }) => area === "signer"),
  ).toMatchObject([
    { item: "subject", old: "CN=One", new: "CN=Two" },
    { item: "issuer" },
    { new: fingerprint.replace(/.*=|[:\n]/g, "").toLowerCase() },
  ]);
  expect(diff(["--reproducible", "plain.exe", "One.exe"], cwd).differs).toBe(false);
  expect(diff(["--reproducible", "One.exe", "Two.exe"], cwd).differs).toBe(false);
  expect(pekit(["audit", "--require", "signature", "plain.exe"], { cwd }).status).toBe(1);
  expect(pekit(["audit", "--require", "all", "One.exe"], { cwd }).status).toBe(0);
});

test("MinGW builds at two times are reproducible, and a changed string is found where cmp finds it", () => {
  const cwd = folderWith({
    "a.c": "__declspec(dllexport) const char *text(void) { return TEXT; }",
  });
  const build = (name: string, time: string, text: string) => {
    const env = { ...process.env, SOURCE_DATE_EPOCH: time };
    tool(
      "x86_64-w64-mingw32-gcc",
      ["-shared", "-s", "a.c", `-DTEXT="${text}"`, "-Wl,--insert-timestamp", "-o", "a.dll"],
      { cwd, env },
    );
    tool("mv", ["a.dll", name], { cwd });
  };
  build("first", "1000", "marker-a");
  build("later", "2000000", "marker-a");
  build("edited", "1000", "marker-b");
  expect(diff(["first", "later"], cwd).differs).toBe(true);
  expect(diff(["--reproducible", "first", "later"], cwd).differs).toBe(false);
  const last = run("cmp", ["-l", "first", "edited"], { cwd }).stdout.trim().split("\n").at(-1);
  const offset = Number.parseInt(last ?? "", 10) - 1;
  expect(readFileSync(join(cwd, "edited"))[offset]).toBe("b".charCodeAt(0));
  expect(diff(["--reproducible", "later", "edited"], cwd).bytes.ranges).toMatchObject([
    { offset, size: 1, section: ".rdata" },
  ]);
});

test("the exports that two real runtimes gained, lost and renumbered are llvm-readobj's", () => {
  const paths = ["msvcr100.dll", "msvcr110.dll"].map((name) => join(WINE_SYSTEM, name));
  const [old, current] = paths.map((path) => {
    const rows = tool("llvm-readobj-22", ["--coff-exports", path]).matchAll(
      /Ordinal: (\d+)\n +Name: (\S+)/g,
    );
    return new Map([...rows].map(([, ordinal, name]) => [name, ordinal]));
  });
  const changes = diff(paths).changes.filter(({ area }) => area === "exports");
  const items = (wanted: (change) => boolean) => changes.filter(wanted).map(({ item }) => item);
  expect(items(({ breaking }) => breaking)).toEqual(
    [...old.keys()].filter((name) => old.get(name) !== current.get(name)),
  );
  expect(items(({ kind }) => kind === "added")).toEqual(
    [...current.keys()].filter((name) => !old.has(name)),
  );
  expect(changes.length).toBeGreaterThan(100);
});

test("one DLL built for two machines breaks", () => {
  const paths = ["x64", "arm64"].map((machine) =>
    corpusPath(`node-pty/prebuilds/win32-${machine}/conpty/conpty.dll`),
  );
  expect(diff(paths).changes.filter(({ breaking }) => breaking)).toMatchObject([
    { item: "machine", old: "x64", new: "ARM64" },
  ]);
});
