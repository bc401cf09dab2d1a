import { closeSync, openSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "../../../src/index.js";
import { scratch } from "../../support/files.js";
import { CLI, run } from "../../support/run.js";
import { WORST_CASES } from "../../support/worst-cases.js";

const MEGABYTE = 1 << 20;
const folder = scratch();

test.each(Object.entries(WORST_CASES))(
  "1 MB of %s goes through dump --json in a 256 MB heap",
  (_, build) => {
    const [input, output] = [join(folder, "input.exe"), join(folder, "output.json")];
    writeFileSync(input, build(MEGABYTE));
    const descriptor = openSync(output, "w");
    const result = run(
      process.execPath,
      ["--max-old-space-size=256", CLI, "dump", "--json", input],
      { stdio: ["ignore", descriptor, "pipe"] },
    );
    closeSync(descriptor);
    expect(result).toMatchObject({ status: 0, stderr: "" });
    expect(statSync(output).size).toBeLessThan(100 * MEGABYTE);
    expect(readFileSync(output).subarray(-2).toString()).toBe("}\n");
  },
);

test.each([
  ["resource cycle", "cycle", /contains itself/],
  ["shared resource subtrees", "limit-exceeded", /work limit \(4 times the file's size/],
  ["descriptors sharing one thunk table", "limit-exceeded", /work limit/],
  ["exports sharing one long name", "limit-exceeded", /work limit/],
  ["one .res entry over and over", "duplicate-resource", /defined twice/],
  ["a .res name with no end", "limit-exceeded", /limit of 65536 bytes/],
  ["object sections sharing one resource tree", "limit-exceeded", /work limit/],
  ["a name with no end", "limit-exceeded", /limit of 65536 bytes/],
  ["65,535 sections", "truncated", /claims 65535 entries/],
  ["counts of 2^32-1", "out-of-bounds", /claims 4294967295 entries/],
])("%s names its cause", (name, code, message) => {
  expect(parse(WORST_CASES[name](MEGABYTE / 2)).validate()).toContainEqual(
    expect.objectContaining({ code, message: expect.stringMatching(message) }),
  );
});
