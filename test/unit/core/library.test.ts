import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import {
  DLL_FLAG,
  FILE_FLAG,
  MACHINE,
  parse,
  RESOURCE_TYPE,
  SECTION_FLAG,
  SUBSYSTEM,
} from "../../../src/index.js";
import { assemblePe, bytes } from "../../support/assemble.js";
import { SAMPLE } from "../../support/files.js";

test("the constants have the values of winnt.h", () => {
  expect([
    MACHINE.AMD64,
    MACHINE.ARM64,
    FILE_FLAG.DLL,
    DLL_FLAG.NX_COMPAT,
    SECTION_FLAG.MEM_WRITE,
    SUBSYSTEM.WINDOWS_CUI,
    RESOURCE_TYPE.MANIFEST,
  ]).toEqual([0x8664, 0xaa64, 0x2000, 0x100, 0x80000000, 3, 24]);
});

test("pe.manifest is the decoded manifest, or null", () => {
  expect(parse(readFileSync(SAMPLE)).manifest).toMatchObject({ executionLevel: "asInvoker" });
  expect(parse(assemblePe({})).manifest).toBeNull();
});

describe("readRva", () => {
  // Sections are a page apart, from RVA 0x1000.
  const input = assemblePe({ sections: [{ data: bytes("first") }, { data: bytes("second") }] });
  const text = (data: Uint8Array) => Buffer.from(data).toString("latin1");

  test("reads a section's bytes, the zeros after them, and on into the next", () => {
    expect(text(parse(input).readRva(0x1001, 6))).toBe("irst\0\0");
    expect(text(parse(input).readRva(0x1ffe, 5))).toBe("\0\0sec");
    expect(text(parse(input).readRva(0, 2))).toBe("MZ");
  });

  test("stops where the image ends, or a cut-off file does", () => {
    expect(parse(input).readRva(0x2ff0, 2 ** 40)).toHaveLength(0x10);
    expect(parse(input).readRva(0x3000, 4)).toHaveLength(0);
    const cut = parse(input.subarray(0, parse(input).rvaToOffset(0x2003)));
    expect(text(cut.readRva(0x2000, 6))).toBe("sec");
  });
});
