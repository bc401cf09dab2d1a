import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { PekitError, parse } from "../../../src/index.js";
import { mapOf } from "../../../src/viewer/worker/file-map.js";
import { assemblePe, bytes } from "../../support/assemble.js";
import { fixture, SAMPLE } from "../../support/files.js";
import { driveViewer } from "./drive.js";

it.each([
  ["the sample", new Uint8Array(readFileSync(SAMPLE))],
  ["hybrid-arm64x.dll", fixture("hybrid-arm64x.dll")],
  ["object-x64.obj", fixture("object-x64.obj")],
])("gives every panel of %s something to show, however it is damaged", async (_, original) => {
  const inUse = [...original.keys()].filter((at) => original[at] !== 0 && at < 0x3000);
  const edits = fc.array(fc.tuple(fc.constantFrom(...inUse), fc.constantFrom(0, 1, 0x80, 0xff)), {
    minLength: 4,
    maxLength: 30,
  });
  const property = fc.asyncProperty(edits, fc.nat(original.length * 3), async (changes, length) => {
    const damaged = original.slice(0, length);
    for (const [at, byte] of changes) damaged[at] = byte;
    const outcome = await driveViewer(damaged).catch((error) => error);
    if (!(outcome instanceof PekitError)) expect(outcome).toBeGreaterThan(0);
  });
  await fc.assert(property, { seed: 4, numRuns: 25 });
});

it("maps only the largest of very many sections", () => {
  const sections = Array.from({ length: 300 }, (_, index) => ({
    name: `s${index}`,
    data: bytes("x"),
    virtualSize: index === 299 ? 0x9000 : 1,
  }));
  const { pieces, omitted } = mapOf(parse(assemblePe({ sections })));
  expect([pieces.length, omitted, pieces.at(-1)?.name]).toEqual([1 + 96, 204, "s299"]);
});
