import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { edit, rebase } from "../../../src/edit/index.js";
import { parse } from "../../../src/index.js";
import { corpusPeFiles } from "../../support/corpus.js";
import { scratch } from "../../support/files.js";
import { judge } from "./judge.js";

const files = corpusPeFiles();
const isSame = (a: Uint8Array, b: Uint8Array) => Buffer.compare(a, b) === 0;

describe("every PE file of the corpus", () => {
  test("comes back from an empty edit as it was", () => {
    expect(files.length).toBeGreaterThan(800);
    const changed = files.filter((path) => {
      const bytes = readFileSync(path);
      return !isSame(edit(bytes).finish().bytes(), bytes);
    });
    expect(changed).toEqual([]);
  });

  test("takes a version string that outgrows its section", () => {
    const folder = scratch();
    const [key, value] = ["Comments", "long é ".repeat(700)];
    const jobs = files.map((before, index) => {
      const after = join(folder, String(index));
      writeFileSync(
        after,
        edit(readFileSync(before)).setVersionString(key, value).finish().bytes(),
      );
      return { before, after, key, value };
    });
    expect(judge(jobs)).toEqual({ judged: files.length, faults: {} });
    rmSync(folder, { recursive: true });
  });

  test("is rebased as pefile does it, and can be rebased back", () => {
    const folder = scratch();
    const notRestored: string[] = [];
    const architectures = new Set();
    const jobs = files.flatMap((before, index) => {
      const original = readFileSync(before);
      const { format, fileHeader, optionalHeader, architecture, certificates } = parse(original);
      const base = format === "pe32" ? 0x6fff0000n : 0x7ffaffff0000n;
      if (fileHeader.characteristicsNames.includes("RELOCS_STRIPPED")) {
        expect(() => rebase(original, base)).toThrow("relocations were stripped");
        return [];
      }
      architectures.add(architecture);
      const moved = rebase(original, base, { keepTimestamp: true }).bytes();
      const back = rebase(moved, optionalHeader.imageBase, { keepTimestamp: true }).bytes();
      // No move keeps a signature, or a checksum that was wrong.
      const sealed = edit(original).removeSignature();
      if (optionalHeader.checkSum !== 0) sealed.repairChecksum();
      const expected =
        optionalHeader.checkSum === 0 && certificates.length === 0
          ? original
          : sealed.finish().bytes();
      if (!isSame(back, expected)) notRestored.push(before);
      const after = join(folder, String(index));
      writeFileSync(after, moved);
      return [{ before, after, base: String(base) }];
    });
    expect(notRestored).toEqual([]);
    expect([...architectures]).toEqual(expect.arrayContaining(["x86", "x64", "ARM64"]));
    expect(judge(jobs)).toEqual({ judged: jobs.length, faults: {} });
  });
});
