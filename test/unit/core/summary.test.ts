import { expect, test } from "vitest";
import { summarize } from "../../../src/analysis/summary.js";
import { parse } from "../../../src/index.js";
import { assemblePe, patched, u32 } from "../../support/assemble.js";
import { fixture } from "../../support/files.js";
import { OFFSET, SPECIMENS } from "../../support/specimens.js";

const summaryOf = (input: Uint8Array) => summarize(parse(input));

test.each([
  ["DOS program", SPECIMENS.dosWithJunkLfanew],
  ["16-bit Windows library", SPECIMENS.ne],
  ["Windows virtual device driver (VxD)", SPECIMENS.leVxd],
  ["32-bit OS/2 program", SPECIMENS.lx],
  ["EFI application", SPECIMENS.efiSixDirectories],
  [".NET console program", SPECIMENS.clrAssembly],
  ["DLL", fixture("exports-gaps-forwarders.dll")],
  ["resource-only DLL", fixture("resource-kinds.dll")],
  ["object file (bigobj)", fixture("object-bigobj.obj")],
])("calls a file a %s", (kind, input) => {
  expect(summaryOf(input).kind).toBe(kind);
});

test.each([
  [{ name: "LLD" }, fixture("unwind-x64.exe")],
  [{ name: "MinGW" }, fixture("mingw-long-section-names.exe")],
  [
    { name: "MSVC", description: expect.stringContaining("Visual Studio 2019") },
    SPECIMENS.richHeader,
  ],
  [{ name: "Watcom" }, SPECIMENS.watcomSections],
  [{ packer: "UPX" }, assemblePe({ sections: [{ name: "UPX0", virtualSize: 1 }] })],
])("finds the toolchain %j", (toolchain, input) => {
  expect(summaryOf(input).toolchain).toMatchObject(toolchain);
});

test("a module with two descriptors is one dependency", () => {
  expect(summaryOf(SPECIMENS.importsWithoutLookupTable).dependencies).toEqual([
    { module: "WS2_32.dll", functionCount: 3, delayLoaded: false },
  ]);
});

test("the stamp of a reproducible build is no date", () => {
  expect(
    [fixture("debug-repro-cet.exe"), fixture("unwind-x64.exe")].map(
      (input) => summaryOf(input).reproducible,
    ),
  ).toEqual([true, false]);
});

test("an assembly runs on any CPU unless it needs 32 bits or has native code", () => {
  const withFlags = (flags: number) =>
    summaryOf(patched(SPECIMENS.clrAssembly, OFFSET + 16, u32(flags))).anyCpu;
  expect([0x1, 0x20003, 0x3, 0x0].map(withFlags)).toEqual([true, true, false, false]);
});
