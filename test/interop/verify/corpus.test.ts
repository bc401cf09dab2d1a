import { readFileSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { rootCertificates } from "node:tls";
import { expect, test } from "vitest";
import { type Signature, verify } from "../../../src/authenticode/index.js";
import { parse } from "../../../src/index.js";
import { open } from "../../../src/node/index.js";
import { patched } from "../../support/assemble.js";
import { CORPUS, corpusPath, corpusPeFiles } from "../../support/corpus.js";
import { scratch } from "../../support/files.js";
import { jsonLines, pekit } from "../../support/run.js";
import { withTable } from "../../support/sign.js";
import { osslDigests, osslVerify } from "./osslsigncode.js";

const folder = scratch();
const paths = corpusPeFiles().filter((path) => {
  const file = open(path);
  file.close();
  return file.dataDirectories[4]?.size;
});
const { status, stdout } = pekit(["verify", "--json", "--integrity-only", ...paths]);
const results = jsonLines(stdout);

/** osslsigncode reads only tables of one entry, so it is given a copy of the file for each. */
function oneFilePerEntry(path: string) {
  const file = parse(readFileSync(path));
  const { certificates } = file;
  if (certificates.length === 1) return [path];
  return certificates.map(({ offset, length }, index) => {
    const copy = join(folder, `${index}.exe`);
    writeFileSync(copy, withTable(file.read(offset, length), file.read(0, certificates[0].offset)));
    return copy;
  });
}

test("the corpus has every kind of signature", () => {
  const signatures: Signature[] = results.flatMap((result) => result.signatures);
  expect(status).toBe(0);
  expect(results.length).toBeGreaterThanOrEqual(20);
  expect(signatures.some(({ nestedIn }) => nestedIn !== null)).toBe(true);
  expect(results.some((result) => result.signatures[1]?.nestedIn === null)).toBe(true);
  const kinds = signatures.flatMap(({ timestamps }) => timestamps.map(({ kind }) => kind));
  expect(new Set(kinds)).toEqual(new Set(["legacy", "rfc3161"]));
});

test.each(results.map((result) => [relative(CORPUS, result.path), result]))(
  "%s has osslsigncode's digests and time stamps",
  (_, result) => {
    const signatures: Signature[] = result.signatures;
    const copies = oneFilePerEntry(result.path);
    expect(result.integrity).toBe("intact");
    expect(signatures.map((each) => `${each.digestAlgorithm} ${each.digest}`).sort()).toEqual(
      copies.flatMap(osslDigests).sort(),
    );
    const theirTimes = copies
      .flatMap((path) => [...osslVerify(path).stdout.matchAll(/Timestamp time: (.*)/g)])
      .map(([, time]) => `intact ${new Date(time).toISOString().slice(0, 19)}`);
    const stamps = signatures.flatMap(({ timestamps }) => timestamps);
    expect(
      stamps.map(({ integrity, time }) => `${integrity} ${time?.slice(0, 19)}`).sort(),
    ).toEqual(theirTimes.sort());
    expect(result.extraData.filter(({ severity }) => severity !== "info")).toEqual([]);
  },
);

test("Inno Setup is trusted with Node's roots, as osslsigncode finds, until a byte changes", () => {
  const path = corpusPath("innosetup/bin/ISCC.exe");
  const roots = join(folder, "roots.pem");
  writeFileSync(roots, rootCertificates.join("\n"));
  expect(osslVerify(path, "-CAfile", roots, "-TSA-CAfile", roots).status).toBe(0);
  expect(results.find((result) => result.path === path).trust).toBe("trusted");
  const changed = parse(patched(readFileSync(path), 0x1000, "pekit"));
  expect(verify(changed, { roots: rootCertificates }).reasonCode).toBe("digest-mismatch");
});

test("Microsoft's missing roots are named", () => {
  const { reasonCode, reason } = results.find(({ path }) => path.endsWith("conpty.dll"));
  expect(reasonCode).toBe("unknown-root");
  expect(reason).toContain("CN=Microsoft Root Certificate Authority 2011");
});
