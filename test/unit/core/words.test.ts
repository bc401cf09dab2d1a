import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeUtf16, hexBytes } from "../../../src/bytes/text.js";
import { getU16, getU32 } from "../../../src/bytes/words.js";

const someBytes = (minLength: number, maxLength: number) =>
  fc.uint8Array({ minLength, maxLength, size: "max" });

test("words are little-endian, and zero past the end", () => {
  const property = fc.property(someBytes(0, 8), fc.nat(8), (bytes, at) => {
    const padded = Buffer.concat([bytes], 12);
    expect([getU16(bytes, at), getU32(bytes, at)]).toEqual([
      padded.readUInt16LE(at),
      padded.readUInt32LE(at),
    ]);
  });
  fc.assert(property, { seed: 2 });
});

test("UTF-16 and hex text equal Node's, at any length", () => {
  const property = fc.property(someBytes(0, 20_000), fc.nat(9), (bytes, start) => {
    expect(decodeUtf16(bytes, start)).toBe(Buffer.from(bytes).toString("utf16le", start));
    expect(hexBytes(bytes)).toBe(Buffer.from(bytes).toString("hex"));
  });
  fc.assert(property, { seed: 3, numRuns: 20 });
});
