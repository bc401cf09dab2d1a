import { join } from "node:path";
import { expect, test } from "vitest";
import { fingerprint } from "../../../src/analysis/fingerprints.js";
import type { Executable } from "../../../src/index.js";
import { open } from "../../../src/node/open.js";
import { corpusPeFiles, PYTHON } from "../../support/corpus.js";
import { jsonLines, tool } from "../../support/run.js";
import { firstDifference, IMAGE_FIXTURES, shortName } from "./judging.js";

/** pefile's names for fields that the specification calls otherwise. */
const RENAMED: Record<string, string> = { Reserved1: "win32VersionValue", Misc: "virtualSize" };

/** Our values for the fields that pefile lists, under its names. */
function under(theirs: object | undefined, ours: object | null) {
  const plain = (name: string) => name.replaceAll("_", "").toLowerCase();
  const values = new Map(
    Object.entries(ours ?? {}).map(([name, value]) => [plain(name), String(value)]),
  );
  return Object.fromEntries(
    Object.keys(theirs ?? { missing: 0 }).map((name) => [
      name,
      values.get(plain(RENAMED[name] ?? name)),
    ]),
  );
}

const byOrdinalAndName = (a: unknown[], b: unknown[]) =>
  Number(a[0]) - Number(b[0]) || (String(a[1]) < String(b[1]) ? -1 : 1);

function describe(pe: Executable, theirs: Record<string, object[]>) {
  const modules = (list: Executable["imports"] | Executable["delayImports"]) =>
    list.map(({ module, functions }) => [
      module,
      functions.map(({ name, hint, ordinal }) => [name, hint, ordinal]),
    ]);
  return {
    dosHeader: under(theirs.dosHeader, pe.dosHeader),
    fileHeader: under(theirs.fileHeader, pe.fileHeader),
    optionalHeader: under(theirs.optionalHeader, pe.optionalHeader),
    dataDirectories: pe.dataDirectories.map(({ virtualAddress, size }) => [virtualAddress, size]),
    // pefile does not resolve long names; llvm-readobj judges those.
    sections: pe.sections.map((section, index) =>
      under(theirs.sections[index], { ...section, name: section.rawName }),
    ),
    imports: modules(pe.imports),
    delayImports: modules(pe.delayImports),
    exportName: pe.exports?.name ?? null,
    exports: (pe.exports?.functions ?? [])
      .map(({ ordinal, name, rva, forwarder }) => [ordinal, name, rva, forwarder])
      .sort(byOrdinalAndName),
    resources: pe.resources.map(({ type, name, language, rva, size }) => [
      type,
      name,
      language,
      rva,
      size,
    ]),
    relocations: pe.relocations.map(({ rva, type }) => [rva, type]),
    debug: pe.debug.map((entry, index) => under(theirs.debug[index], entry)),
    pdb: pe.debug.flatMap(({ details }) =>
      details?.kind === "codeview" && details.guid ? [[details.path, details.symbolServerKey]] : [],
    ),
    rich:
      pe.richHeader?.entries.flatMap(({ productId, build, count }) => [
        productId * 0x10000 + build,
        count,
      ]) ?? null,
    ...fingerprint(pe),
    checksum: theirs.checksum === null ? null : pe.computeChecksum(),
  };
}

test("every PE file of the corpus reads as it does in pefile", () => {
  const paths = [...corpusPeFiles(), ...IMAGE_FIXTURES];
  const judged = jsonLines(
    tool(PYTHON, [join(import.meta.dirname, "pefile_dump.py")], { input: paths.join("\n") }),
  );
  expect(judged).toHaveLength(paths.length);

  const differences = paths.flatMap((path, index) => {
    const theirs = judged[index];
    theirs.exports.sort(byOrdinalAndName);
    const pe = open(path);
    const ours = describe(pe, theirs);
    pe.close();
    return firstDifference(ours, theirs, `${shortName(path)} `) ?? [];
  });
  expect(differences).toEqual([]);
});
