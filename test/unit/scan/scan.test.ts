import { createHash } from "node:crypto";
import {
  copyFileSync,
  linkSync,
  mkdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { entropyOf } from "../../../src/analysis/entropy.js";
import { fingerprint, imphashOf } from "../../../src/analysis/fingerprints.js";
import { type Executable, parse } from "../../../src/index.js";
import { scan } from "../../../src/node/scan.js";
import { digestAhead, scanBatch } from "../../../src/node/scan-worker.js";
import { bytes, patched, zeros } from "../../support/assemble.js";
import { ROOT, SAMPLE, scratch } from "../../support/files.js";
import { jsonLines, pekit, tool } from "../../support/run.js";
import { OFFSET, SPECIMENS } from "../../support/specimens.js";
import { module } from "../checks/module.js";

const digest = (algorithm: string, data: string | Uint8Array) =>
  createHash(algorithm).update(data).digest("hex");
const scanned = (args: string[], cwd?: string) =>
  jsonLines(pekit(["scan", ...args], { cwd }).stdout);

async function collect<T>(items: AsyncIterable<T>) {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

test("a record has the file's facts, and the same fingerprints as the summary", () => {
  const options = ["--hash", "md5,sha1,sha256", "--entropy", "--json", SAMPLE];
  const [record] = scanned(options);
  const content = readFileSync(SAMPLE);
  expect(record).toMatchObject({
    schema: 1,
    path: SAMPLE,
    size: content.length,
    format: "pe32+",
    machine: 0x8664,
    subsystem: 3,
    timeDateStamp: 1700000000,
    toolchainName: "LLD",
    fileVersion: "1.2.3.4",
    pdbPath: "hello.pdb",
    importedModules: ["KERNEL32.dll"],
    overlaySize: 0,
    signed: false,
    diagnostics: [],
    imphash: digest("md5", "kernel32.exitprocess,kernel32.getstdhandle,kernel32.writefile"),
    md5: digest("md5", content),
    sha1: digest("sha1", content),
    sha256: digest("sha256", content),
  });
  const { imphash, richHash, sha256, entropy } = record;
  expect(JSON.parse(pekit(options).stdout)).toMatchObject({ imphash, richHash, sha256, entropy });
});

test("imphash names Winsock's ordinals", () => {
  expect(fingerprint(parse(SPECIMENS.importsWithoutLookupTable)).imphash).toBe(
    digest("md5", "ws2_32.send,ws2_32.wsastartup,ws2_32.htons"),
  );
});

test("the imphash of a long list is that of the whole text", () => {
  const names = Array.from({ length: 700 }, (_, index) => `Function${index}`);
  const stem = "M".repeat(200);
  const file = parse(module({ imports: { "none.dll": [], [`${stem}.DLL`]: names, "b.ocx": [7] } }));
  const text = [...names.map((name) => `${stem}.${name}`), "b.ord7"].join().toLowerCase();
  expect(fingerprint(file).imphash).toBe(digest("md5", text));
});

test("an imphash is taken of more text than one string can hold", () => {
  const functions = Array(2_100_000).fill({ name: "f", ordinal: null });
  const file = { imports: [{ module: "m".repeat(260), functions }] };
  const expected = createHash("md5").update(`${"m".repeat(260)}.f`);
  const rest = Buffer.from(`,${"m".repeat(260)}.f`);
  for (let count = 1; count < functions.length; count++) expected.update(rest);
  expect(imphashOf(file as Executable)).toBe(expected.digest("hex"));
});

test("the plain summary, which has an MD5 of its own, prints the same fingerprints", () => {
  const path = join(scratch(), "rich.exe");
  writeFileSync(path, SPECIMENS.richHeader);
  const [{ imphash }, { richHash }] = scanned([SAMPLE, path]);
  expect([imphash, richHash].join()).toMatch(/^[\da-f]{32},[\da-f]{32}$/);
  expect(pekit([SAMPLE, path]).stdout).toMatch(new RegExp(`${imphash}.*${richHash}`, "s"));
});

test("entropy is Shannon's, in bits", () => {
  const everyByte = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  expect([zeros(0), zeros(9), bytes("aabc"), everyByte].map(entropyOf)).toEqual([0, 0, 1.5, 8]);
  expect(entropyOf(bytes("abc"))).toBeCloseTo(Math.log2(3));
});

test("finds executables by content, in name order", () => {
  const folder = scratch();
  mkdirSync(join(folder, "b"));
  for (const name of ["c.dat", "b/noextension", "a.exe"]) copyFileSync(SAMPLE, join(folder, name));
  writeFileSync(join(folder, "text.exe"), "not a program");
  const { status, stdout, stderr } = pekit(["scan", folder]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(jsonLines(stdout).map(({ path }) => path)).toEqual(
    ["a.exe", "b/noextension", "c.dat"].map((name) => join(folder, name)),
  );
});

describe("many files", () => {
  const folder = scratch();
  const names = Array.from({ length: 1700 }, (_, index) =>
    join(folder, String(index).padStart(4, "0")),
  );
  names.forEach((name, index) => {
    if (index % 500 === 0) copyFileSync(SAMPLE, name);
    else linkSync(names[index - 1], name);
  });

  test("come in the same order from any number of threads", () => {
    const alone = pekit(["scan", "-j", "1", folder]).stdout;
    expect(jsonLines(alone).map(({ path }) => path)).toEqual(names);
    expect(pekit(["scan", "-j", "3", folder]).stdout).toBe(alone);
    expect(pekit(["scan", folder]).stdout).toBe(alone);
  });

  test("keep their order when threads join a scan that has run long", async () => {
    let seconds = 0;
    const clock = vi.spyOn(process, "uptime").mockImplementation(() => seconds++);
    onTestFinished(() => clock.mockRestore());
    const records = await collect(scan([folder, folder]));
    expect(records.map(({ path }) => path)).toEqual([...names, ...names]);
  });

  test("get the same hashes whichever thread takes them", () => {
    const hashed = (jobs: string) =>
      pekit([
        "scan",
        "--hash",
        "sha1",
        "-j",
        jobs,
        ...names.slice(0, 400),
        "gone",
        join(ROOT, "LICENSE"),
      ]).stdout;
    const alone = jsonLines(hashed("1"));
    expect(alone.map(({ sha1 }) => sha1)).toEqual([
      ...Array(400).fill(digest("sha1", readFileSync(SAMPLE))),
      undefined,
    ]);
    for (const jobs of ["2", "5"]) expect(jsonLines(hashed(jobs))).toEqual(alone);
  });

  test("are taken only as fast as records are", async () => {
    let taken = 0;
    function* endless() {
      for (; ; taken++) yield SAMPLE;
    }
    for await (const _ of scan(endless(), { jobs: 2 })) {
      const before = taken;
      await new Promise((resolve) => setTimeout(resolve, 200));
      expect(taken).toBe(before);
      break;
    }
    expect(taken).toBeLessThan(4000);
  });
});

test("a file that changes after it was hashed is hashed again", () => {
  const path = join(scratch(), "app.exe");
  copyFileSync(SAMPLE, path);
  const task = digestAhead({ files: [{ path, failure: null }], options: { hashes: ["md5"] } });
  writeFileSync(path, SPECIMENS.ne);
  expect(scanBatch(task).records).toMatchObject([
    { format: "ne", md5: digest("md5", SPECIMENS.ne) },
  ]);
});

test("a vanished file is a record with an error, and the exit code is 2", async () => {
  const missing = join(scratch(), "gone.exe");
  expect(await collect(scan([missing, SAMPLE]))).toMatchObject([
    { path: missing, error: { code: "not-found" } },
    { format: "pe32+" },
  ]);
  expect(pekit(["scan", missing, SAMPLE]).status).toBe(2);
});

test("an empty path names nothing", () => {
  expect(scanned([""])).toMatchObject([{ path: "", error: { code: "not-found" } }]);
});

describe.runIf(process.platform === "linux")("on Linux", () => {
  test("link loops, pipes and devices do not hang it", () => {
    const folder = scratch();
    symlinkSync(".", join(folder, "loop"));
    symlinkSync("self", join(folder, "self"));
    symlinkSync("/dev/zero", join(folder, "device"));
    symlinkSync(SAMPLE, join(folder, "link.exe"));
    tool("mkfifo", [join(folder, "pipe")]);
    expect(
      scanned([".", "pipe", "device", "self"], folder).map(({ path, error }) => [
        path,
        error?.code,
      ]),
    ).toEqual([
      ["./link.exe", undefined],
      ["pipe", "not-a-file"],
      ["device", "not-a-file"],
      ["self", "io-error"],
    ]);
  });

  test("names that are not UTF-8 are scanned, from a folder and from a list", () => {
    const folder = scratch();
    const inner = Buffer.from(`${folder}/d\xe9j\xe0`, "latin1");
    const path = Buffer.concat([inner, Buffer.from("/\xff.exe", "latin1")]);
    mkdirSync(inner);
    copyFileSync(SAMPLE, path);
    const expected = [
      {
        path: `${folder}/d\ufffdj\ufffd/\ufffd.exe`,
        pathBytes: path.toString("hex"),
        format: "pe32+",
      },
    ];
    expect(scanned(["-j", "2", folder])).toMatchObject(expected);
    expect(jsonLines(pekit(["scan", "--files-from", "-"], { input: path }).stdout)).toMatchObject(
      expected,
    );
  });
});

test("CSV has a header, quotes what needs it, and keeps formulas as text", () => {
  const folder = scratch();
  writeFileSync(
    join(folder, "=1+1,x.exe"),
    patched(SPECIMENS.importsWithoutLookupTable, OFFSET + 0x60, "@SUM(1)\x1b\0"),
  );
  const [header, row, failure] = pekit(["scan", "--csv", "=1+1,x.exe", "gone"], {
    cwd: folder,
  }).stdout.split("\n");
  expect(header).toMatch(/^path,size,format,.*,imphash,richHash,diagnostics,error$/);
  expect(row).toMatch(/^"'=1\+1,x\.exe",1536,pe32,332,x86,/);
  expect(row).toContain(`,"'@SUM(1)\\u001b;ws2_32.DLL",`);
  expect(failure.split(",")).toHaveLength(header.split(",").length);
});

test.each([[[]], [["--hash", "crc", "."]], [["-j", "0", "."]], [["--files-from", "no-such-list"]]])(
  "scan %j exits 2",
  (args) => {
    expect(pekit(["scan", ...args])).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining("pekit: "),
    });
  },
);
