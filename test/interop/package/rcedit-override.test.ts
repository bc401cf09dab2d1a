import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { zipSync } from "fflate";
import { beforeAll, expect, test } from "vitest";
import { corpusPath, PYTHON } from "../../support/corpus.js";
import { fixturePath, ROOT, SAMPLE, scratch } from "../../support/files.js";
import { pekit, run, tool } from "../../support/run.js";
import { wine } from "../../support/wine.js";

const cwd = scratch();
const at = (path: string) => join(cwd, path);
const readJson = (path: string) => JSON.parse(readFileSync(path, "utf8"));
const npm = (...args: string[]) =>
  tool("npm", [...args, "--ignore-scripts", "--no-audit", "--no-fund", "--prefer-offline"], {
    cwd,
  });
// With no PATH, nothing can fall back on Wine.
const node = (...args: string[]) =>
  run(process.execPath, args, { cwd, env: { PATH: "", TMPDIR: scratch() } });

function write(files: Record<string, string | Uint8Array>) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(at(path)), { recursive: true });
    writeFileSync(at(path), content);
  }
}

/** pefile's reading of what rcedit's options change. */
function judged(path: string) {
  const script = join(ROOT, "test/interop/package/rcedit_fields.py");
  return JSON.parse(tool(PYTHON, [script, at(path)]));
}

const { version } = readJson(join(ROOT, "package.json"));
const TARBALL = `vendor/pekit-rcedit-${version}.tgz`;
/** npm may put rcedit where only its dependents find it. */
const DEPENDENT = "node_modules/stamp";
const MANIFEST = '<assembly xmlns="urn:schemas-microsoft-com:asm.v1" manifestVersion="1.0"/>';

// A project that is already installed, with rcedit 4 and 5, moves as docs/from-rcedit.md says.
beforeAll(() => {
  write({
    "package.json": '{ "private": true }',
    "stamp/package.json": JSON.stringify({
      name: "stamp",
      version: "1.0.0",
      type: "module",
      bin: "stamp.js",
      dependencies: { rcedit: "^5.0.2" },
    }),
    "stamp/stamp.js": `import { rcedit } from "rcedit";
      await rcedit(process.argv[2], JSON.parse(process.argv[3]));`,
    "vendor/.keep": "",
    "app.manifest": MANIFEST,
  });
  pekit(["icon", fixturePath("unlinked.res"), "-o", at("app.ico")]);
  pekit(["icon", SAMPLE, "--size", "256", "-o", at("logo.png")]);
  npm("pack", "./stamp");
  npm("install", "--save-dev", "@electron/packager@18.1.3", "./stamp-1.0.0.tgz");
  const copies = () =>
    JSON.parse(npm("query", "#rcedit, #pekit-rcedit")).map((each) => each.version);
  expect(copies().sort()).toEqual([expect.stringMatching(/^4\./), expect.stringMatching(/^5\./)]);

  tool("npm", ["pack", "./packages/rcedit", "--pack-destination", at("vendor")], { cwd: ROOT });
  npm("pkg", "set", `overrides.rcedit=file:${at(TARBALL)}`);
  npm("install");
  npm("pkg", "set", `overrides.rcedit=file:${TARBALL}`);
  npm("ci");
  expect(new Set(copies())).toEqual(new Set([version]));
});

test("@electron/packager, which depends on rcedit 4, packages an app", () => {
  write({
    "app/package.json": '{ "name": "Demo", "version": "2.3.4-beta.1", "author": "Example Ltd" }',
    "app/index.js": "",
    "zips/electron-v30.0.0-win32-x64.zip": zipSync({
      "electron.exe": readFileSync(SAMPLE),
      "resources/default_app.asar": new Uint8Array(0),
    }),
  });
  const { status, stderr } = node(
    "node_modules/@electron/packager/bin/electron-packager.js",
    ...["app", "--platform=win32", "--arch=x64", "--icon=app.ico", "--app-copyright=© 示例"],
    ...["--electron-version=30.0.0", "--electron-zip-dir=zips"],
    "--win32metadata.requested-execution-level=requireAdministrator",
  );
  expect(status, stderr).toBe(0);
  expect(judged("Demo-win32-x64/Demo.exe")).toMatchObject({
    fileVersion: [2, 3, 4, 0],
    versionStrings: {
      ProductVersion: "2.3.4-beta.1",
      CompanyName: "Example Ltd",
      LegalCopyright: "© 示例",
      OriginalFilename: "Demo.exe",
    },
    iconWidths: [4, 8],
    manifests: { 1: expect.stringContaining('level="requireAdministrator"') },
  });
});

test.each([
  {
    "version-string": { CompanyName: "Ünï 示例", FileVersion: "loses", Empty: "", Build: 7 },
    "resource-string": { 1: "one", 5000: "new block" },
    "file-version": "5.6",
    "product-version": "7.8.9-rc.1",
    icon: "app.ico",
    "requested-execution-level": "highestAvailable",
  },
  { "application-manifest": "app.manifest", "requested-execution-level": "highestAvailable" },
])("a dependent of rcedit 5 gets what rcedit.exe makes of %j", (options) => {
  for (const name of ["ours.exe", "theirs.exe"]) copyFileSync(SAMPLE, at(name));
  const { status, stderr } = node(`${DEPENDENT}/stamp.js`, "ours.exe", JSON.stringify(options));
  expect(status, stderr).toBe(0);
  const flags = Object.entries(options).flatMap(([name, value]) => {
    const flag = name === "application-manifest" ? `--${name}` : `--set-${name}`;
    if (typeof value === "string") return [flag, value];
    return Object.entries(value).flatMap(([key, text]) => [flag, key, String(text)]);
  });
  const real = corpusPath("rcedit/bin/rcedit-x64.exe");
  expect(wine([real, "theirs.exe", ...flags], { cwd }).status).toBe(0);
  expect(judged("ours.exe")).toEqual(judged("theirs.exe"));
});

test.each([
  ["cjs", 'const rcedit = require("rcedit");'],
  ["cjs", 'const { rcedit } = require("rcedit");'],
  ["cjs", 'require("rcedit/package.json"); const rcedit = require("rcedit/lib/rcedit");'],
  ["mjs", 'import rcedit from "rcedit";'],
  ["mjs", 'const { rcedit } = await import("rcedit");'],
])("%s: %s", (extension, line) => {
  copyFileSync(fixturePath("version-only-x64.exe"), at("a.exe"));
  // A PNG takes the libraries that are loaded late.
  const script = `${DEPENDENT}/use.${extension}`;
  write({ [script]: `${line} rcedit("a.exe", { icon: "logo.png" });` });
  expect(node(script)).toMatchObject({ status: 0, stderr: "" });
  expect(judged("a.exe").iconWidths).toContain(48);
});

test("code that was written against the types of rcedit 4 and 5 compiles", () => {
  const use = `
    interface Own { CompanyName?: string }
    declare const own: Own;
    const options: rcedit.Options = { "version-string": own, "resource-string": { 1: "a" } };
    const done: Promise<void> = rcedit("a.exe", options);
    // @ts-expect-error The types are real, not any.
    rcedit("a.exe", { "requested-execution-level": "root" });`;
  const files = {
    "required.cts": `import rcedit = require("rcedit");${use}`,
    "default.cts": `import rcedit, { type Options } from "rcedit";${use} const same: Options = options;`,
    "default.mts": `import rcedit from "rcedit";${use}`,
    "named.mts": `import { rcedit } from "rcedit";${use}`,
  };
  for (const [name, text] of Object.entries(files)) write({ [`${DEPENDENT}/${name}`]: text });
  const tsc = join(ROOT, "node_modules/.bin/tsc");
  const flags = ["--strict", "--noEmit", "--module", "nodenext"];
  expect(run(tsc, [...flags, ...Object.keys(files)], { cwd: at(DEPENDENT) })).toMatchObject({
    status: 0,
    stdout: "",
  });
});
