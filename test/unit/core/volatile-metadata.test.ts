import { expect, test } from "vitest";
import { parse } from "../../../src/index.js";
import { toJson } from "../../../src/report/index.js";
import { patched, u32 } from "../../support/assemble.js";
import { OFFSET, SPECIMENS } from "../../support/specimens.js";

const read = (input: Uint8Array) =>
  JSON.parse(toJson(parse(input), { only: ["volatile-metadata"] }));

test("both tables are read, by their sizes in bytes", () => {
  expect(read(SPECIMENS.volatileMetadata)).toMatchObject({
    volatileMetadata: {
      size: 24,
      version: 0x80028002,
      accesses: [0x1010, 0x1024],
      ranges: [{ rva: 0x1000, size: 0x80 }],
    },
    diagnostics: [],
  });
});

test("a table that lies nowhere is reported, and the other is kept", () => {
  expect(read(patched(SPECIMENS.volatileMetadata, OFFSET + 0x148, u32(0x70000)))).toMatchObject({
    volatileMetadata: { accesses: [], ranges: [{ rva: 0x1000 }] },
    diagnostics: [{ code: "unmapped", part: "volatileMetadata" }],
  });
});
