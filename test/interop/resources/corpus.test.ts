import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { decodeResource } from "../../../src/executable/resources.js";
import { open } from "../../../src/node/index.js";
import { decodeIconGroup, encodeIconGroup } from "../../../src/resources/icons.js";
import { decodeStrings, encodeStrings } from "../../../src/resources/strings.js";
import { decodeVersion, encodeVersion, versionTableKey } from "../../../src/resources/version.js";
import { corpusPeFiles, PYTHON } from "../../support/corpus.js";
import { jsonLines, tool } from "../../support/run.js";

test("every resource of the corpus decodes without a diagnostic", () => {
  const counts: Record<string, number> = {};
  for (const path of corpusPeFiles()) {
    using file = open(path);
    for (const resource of file.resources) {
      const { kind } = decodeResource(file, resource);
      counts[kind] = (counts[kind] ?? 0) + 1;
    }
    expect(
      file.diagnostics.filter(({ part }) => part === "resources"),
      path,
    ).toEqual([]);
  }
  expect(counts.unreadable).toBeUndefined();
  const least = {
    dialog: 5000,
    menu: 1000,
    strings: 10_000,
    icon: 2000,
    bitmap: 500,
    version: 250,
    cursor: 200,
    accelerators: 100,
    messages: 100,
    manifest: 50,
  };
  for (const [kind, count] of Object.entries(least))
    expect(counts[kind], kind).toBeGreaterThan(count);
});

test("version strings and numbers equal pefile's", () => {
  const paths = corpusPeFiles().filter((path) => {
    using file = open(path);
    return file.resources.some(({ typeName }) => typeName === "VERSION");
  });
  const script = fileURLToPath(new URL("versions.py", import.meta.url));
  const expected = jsonLines(tool(PYTHON, [script], { input: paths.join("\n") }));
  expect(paths.length).toBeGreaterThan(250);
  for (const [index, path] of paths.entries()) {
    using file = open(path);
    const versions = file.resources
      .filter(({ typeName }) => typeName === "VERSION")
      .map((resource) => decodeResource(file, resource).version);
    const tables = versions.map((version) =>
      version.tables.map((table) => [versionTableKey(table).toLowerCase(), table.strings]),
    );
    expect({ tables, numbers: versions.map(({ fileVersion }) => fileVersion) }, path).toEqual(
      expected[index],
    );
    expect(versions).toContainEqual(file.version);
  }
});

test("the encoders give back what the corpus's compilers wrote", () => {
  const same = (a: Uint8Array, b: Uint8Array) => Buffer.compare(a, b) === 0;
  let count = 0;
  for (const path of corpusPeFiles()) {
    using file = open(path);
    for (const resource of file.resources) {
      const { typeName, name } = resource;
      if (!["STRING", "GROUP_ICON", "GROUP_CURSOR", "VERSION"].includes(typeName ?? "")) continue;
      const stored = file.resourceData(resource);
      count++;
      // Compilers pad version blocks each in their own way, so only the values can be compared.
      if (typeName === "VERSION")
        expect(decodeVersion(encodeVersion(decodeVersion(stored)))).toEqual(decodeVersion(stored));
      else {
        const encoded =
          typeName === "STRING"
            ? encodeStrings(decodeStrings(stored, Number(name)))
            : encodeIconGroup(decodeIconGroup(stored));
        expect(
          same(encoded, stored.subarray(0, encoded.length)),
          `${path} ${typeName} ${name}`,
        ).toBe(true);
      }
    }
  }
  expect(count).toBeGreaterThan(10_000);
});
