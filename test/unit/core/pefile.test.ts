import { expect, test } from "vitest";
import * as pefile from "../../../src/compat/pefile.js";
import { assemblePe, bytes } from "../../support/assemble.js";
import { fixture } from "../../support/files.js";
import { SPECIMENS } from "../../support/specimens.js";

const modern = assemblePe({
  bits: 64,
  entryPoint: 0x1004,
  sections: [{ name: ".text", data: bytes("code") }],
});

test("there are 22 functions and 4 macros", () => {
  const names = Object.keys(pefile);
  expect([names.length, names.filter((name) => name === name.toUpperCase()).length]).toEqual([
    26, 4,
  ]);
});

test("ImageFileType gives each signature", () => {
  const files = [
    SPECIMENS.dosWithJunkLfanew,
    SPECIMENS.ne,
    SPECIMENS.leVxd,
    SPECIMENS.lx,
    modern,
    SPECIMENS.dbg,
    bytes("text"),
  ];
  expect(files.map(pefile.ImageFileType)).toEqual([0x5a4d, 0x454e, 0x454c, 0x584c, 0x4550, 0, 0]);
});

test("the macros follow the optional header's real size", () => {
  const macros = [
    pefile.NTSIGNATURE,
    pefile.PEFHDROFFSET,
    pefile.OPTHDROFFSET,
    pefile.SECHDROFFSET,
  ];
  expect(macros.map((macro) => macro(modern))).toEqual([0x40, 0x44, 0x58, 0x58 + 240]);
  expect(pefile.SECHDROFFSET(SPECIMENS.efiSixDirectories)).toBe(0x58 + 160);
});

test("headers and sections", () => {
  expect([
    pefile.GetDosHeader(modern)?.eLfanew,
    pefile.GetPEFileHeader(modern)?.machine,
    pefile.GetPEOptionalHeader(modern)?.magic,
  ]).toEqual([0x40, 0x8664, 0x20b]);
  expect([
    pefile.GetModuleEntryPoint(modern),
    pefile.GetImageBase(modern),
    pefile.NumOfSections(modern),
  ]).toEqual([0x1004, 0x140000000n, 1]);
  expect(pefile.GetSectionNames(fixture("mingw-long-section-names.exe"))).toContain(".debug_info");
  expect([
    pefile.GetSectionHdrByName(modern, ".text")?.virtualSize,
    pefile.GetSectionHdrByName(modern, ".idata"),
  ]).toEqual([4, null]);
});

test("ImageDirectoryOffset handles sections, the headers and the certificate table", () => {
  expect(
    [1, 11, 0, 99].map((index) => pefile.ImageDirectoryOffset(SPECIMENS.boundImports, index)),
  ).toEqual([0x400, 0x200, null, null]);
  expect(pefile.ImageDirectoryOffset(SPECIMENS.signedWithPayload, 4)).toBe(0x610);
});

test("imports match without case, across descriptors", () => {
  const file = SPECIMENS.importsWithoutLookupTable;
  expect(pefile.GetImportModuleNames(file)).toEqual(["WS2_32.dll", "ws2_32.DLL"]);
  expect(pefile.GetImportFunctionNamesByModule(file, "ws2_32.dll")).toEqual(["send", "#115", "#9"]);
});

test("the export lists line up", () => {
  const file = SPECIMENS.exportsWithAliases;
  expect(pefile.GetExportFunctionNames(file)).toEqual(["Ahead", "alias", "größe"]);
  expect(pefile.GetExportFunctionOrdinals(file)).toEqual([13, 10, 10, 12]);
  expect(pefile.GetExportFunctionEntryPoints(file)).toEqual([0x1068, 0x2000, 0x2000, 0x2010]);
  expect(pefile.GetNumberOfExportedFunctions(file)).toBe(4);
});

test("resources", () => {
  const file = SPECIMENS.resourcesNamedAndElsewhere;
  expect([pefile.GetNumberOfResources(file), pefile.GetListOfResourceTypes(file)]).toEqual([
    3,
    ["PNG", "RT_RCDATA"],
  ]);
});

test("debug information", () => {
  expect([SPECIMENS.strippedWithStaleEntries, modern].map(pefile.IsDebugInfoStripped)).toEqual([
    true,
    false,
  ]);
  expect([SPECIMENS.classicDebugEntries, modern].map(pefile.RetrieveModuleName)).toEqual([
    "exe\\old.dbg",
    null,
  ]);
  expect([SPECIMENS.dbg, modern].map(pefile.IsDebugFile)).toEqual([true, false]);
  expect(
    [SPECIMENS.dbg, modern].map((file) => pefile.GetSeparateDebugHeader(file)?.signature),
  ).toEqual([0x4944, undefined]);
});

test.each(Object.entries(pefile))("%s finds nothing in a text file", (_, call) => {
  expect([null, 0, false, []]).toContainEqual(
    (call as (...args: unknown[]) => unknown)(bytes("only text"), "x"),
  );
});
