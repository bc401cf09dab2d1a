import { closeSync, openSync, readdirSync, truncateSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { open } from "../../../src/node/open.js";
import { assemblePe, bytes, u16, u32, zeros } from "../../support/assemble.js";
import { SAMPLE, scratch } from "../../support/files.js";

const folder = scratch();
const failsWith = (code: string) => expect.objectContaining({ name: "PekitError", code });

test("opens a path or a URL, and can be disposed", () => {
  for (const path of [SAMPLE, pathToFileURL(SAMPLE)]) {
    const file = open(path);
    expect(file.exports?.functions[0].name).toBe("greet");
    file[Symbol.dispose]();
    expect(file.exports?.functions).toHaveLength(1);
    expect(() => file.imports).toThrow(failsWith("closed"));
    file.close();
  }
});

test("says why a path cannot be read", () => {
  expect(() => open(join(folder, "missing.exe"))).toThrow(failsWith("not-found"));
  expect(() => open(folder)).toThrow(failsWith("not-a-file"));
});

test.runIf(process.platform === "linux")("leaves no descriptor open after a failure", () => {
  const path = join(folder, "notes.txt");
  writeFileSync(path, "not a program");
  const before = readdirSync("/proc/self/fd").length;
  for (let count = 0; count < 50; count++)
    expect(() => open(path)).toThrow(failsWith("unrecognized-format"));
  expect(readdirSync("/proc/self/fd").length).toBeLessThan(before + 10);
});

test("a file that shrinks while open gives a typed error", () => {
  const path = join(folder, "shrinks.exe");
  writeFileSync(path, assemblePe({ overlay: zeros(100_000) }));
  const file = open(path);
  truncateSync(path, 0x400);
  expect(() => file.computeChecksum()).toThrow(failsWith("io-error"));
  file.close();
});

// NTFS would write all 4 GB.
test.runIf(process.platform !== "win32")("reads across the 4 GB mark", () => {
  const path = join(folder, "sparse.exe");
  const descriptor = openSync(path, "w");
  const certificate = bytes(u32(24), u16(0x200, 2), "across the mark!");
  writeSync(descriptor, assemblePe({ directories: { certificate: [2 ** 32 - 16, 24] } }));
  writeSync(descriptor, certificate, 0, 24, 2 ** 32 - 16);
  closeSync(descriptor);
  const file = open(path);
  expect(Buffer.from(file.certificateData(file.certificates[0])).toString()).toBe(
    "across the mark!",
  );
  file.close();
});
