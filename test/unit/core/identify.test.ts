import { expect, test } from "vitest";
import { PekitError, parse } from "../../../src/index.js";
import { assemblePe, bytes, padded, u16, zeros } from "../../support/assemble.js";
import { fixture } from "../../support/files.js";
import { SPECIMENS } from "../../support/specimens.js";

function failure(input: unknown) {
  try {
    parse(input as Uint8Array);
  } catch (error) {
    expect(error).toBeInstanceOf(PekitError);
    return error as PekitError;
  }
  throw new Error("it was read");
}

test.each([
  ["dos", SPECIMENS.dosWithJunkLfanew],
  ["ne", SPECIMENS.ne],
  ["le", SPECIMENS.leVxd],
  ["lx", SPECIMENS.lx],
  ["rom", SPECIMENS.rom],
  ["dbg", SPECIMENS.dbg],
  ["pe32", assemblePe()],
  ["pe32+", assemblePe({ bits: 64 })],
  ["coff", fixture("object-x64.obj")],
  ["coff", fixture("object-bigobj.obj")],
])("identifies %s", (format, input) => {
  const file = parse(input);
  expect(file.format).toBe(format);
  expect(file.validate()).toEqual([]);
});

test.each([
  ["an empty file", zeros(0)],
  ["an ELF executable", padded("\x7fELF\x02\x01", 64)],
  ["a ZIP archive", padded("PK\x03\x04", 64)],
  ["a Git LFS pointer", bytes("version https://git-lfs.github.com/spec/v1\noid sha256:00\n")],
  ["an HTML page", bytes("\n<!DOCTYPE html><title>404</title>")],
  [
    "a text file",
    bytes("MZ is how every Windows program starts, but this is only a note about that.\n"),
  ],
  [
    "a text file",
    bytes("DID you know that a .DBG file starts with these same two letters? It does.\n"),
  ],
  ["a static or import library", bytes("!<arch>\n", zeros(60))],
  ["a short import library member", padded(u16(0, 0xffff, 0, 0x8664), 40)],
  ["a 16-bit resource (.res) file", bytes([0xff], u16(10), "NAME\0", u16(0x30, 2, 0), "hi")],
  ['neither "MZ"', bytes([0xff], u16(10), "NAME\0", u16(0x30, 3, 0), "hi")],
  ['neither "MZ"', zeros(4096)],
])("says that a file is %s", (description, input) => {
  expect(failure(input)).toMatchObject({
    code: "unrecognized-format",
    message: expect.stringContaining(description),
  });
});

test("a file that ends inside its first header is called truncated", () => {
  expect(failure(assemblePe().subarray(0, 0x4a)).code).toBe("truncated");
  expect(failure(bytes("MZ")).code).toBe("truncated");
});

test("a Windows stub that has lost its PE header is DOS, with an error", () => {
  const file = parse(fixture("mingw-long-section-names.exe").subarray(0, 0x80));
  expect(file.format).toBe("dos");
  expect(file.diagnostics).toMatchObject([{ code: "truncated", severity: "error", offset: 0x3c }]);
});

test("a path given to parse is pointed to open", () => {
  expect(failure("app.exe")).toMatchObject({
    code: "invalid-argument",
    message: expect.stringContaining("pekit/node"),
  });
});

test("takes an ArrayBuffer, and a view into a larger buffer", () => {
  expect(parse(assemblePe().buffer).format).toBe("pe32");
  expect(parse(Buffer.from(bytes("junk", assemblePe())).subarray(4)).format).toBe("pe32");
});

test("NE, LE and LX give their target system and names", () => {
  expect(parse(SPECIMENS.ne).neHeader).toMatchObject({
    targetSystemName: "Windows",
    moduleName: "DEMO",
    description: "A library",
    flagsNames: ["LIBRARY"],
  });
  expect(parse(SPECIMENS.leVxd).leHeader).toMatchObject({
    targetSystemName: "Windows 386",
    cpuName: "80386",
    moduleName: "DEMO",
  });
  expect(parse(SPECIMENS.lx).leHeader).toMatchObject({
    targetSystemName: "OS/2",
    moduleName: "DEMO",
    description: null,
  });
});

test("what a format lacks is null or empty", () => {
  const { fileHeader, sections, imports, exports, resources, tls, architecture } = parse(
    SPECIMENS.ne,
  );
  expect([fileHeader, sections, imports, exports, resources, tls, architecture]).toEqual([
    null,
    [],
    [],
    null,
    [],
    null,
    null,
  ]);
});

test.each([
  ["ARM64EC", fixture("hybrid-arm64ec.dll")],
  ["ARM64X", fixture("hybrid-arm64x.dll")],
  ["ARM64", fixture("unwind-arm64.exe")],
  ["x64", fixture("unwind-x64.exe")],
  ["x64 (Linux)", assemblePe({ bits: 64, machine: 0xfd1d })],
  ["unknown machine 0x1234", assemblePe({ machine: 0x1234 })],
])("names the architecture %s", (architecture, input) => {
  expect(parse(input).architecture).toBe(architecture);
});
