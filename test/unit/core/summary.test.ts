import { expect, test } from "vitest";
import { summarize } from "../../../src/analysis/summary.js";
import { parse } from "../../../src/index.js";
import { assemblePe, bytes, padded, patched, u32, zeros } from "../../support/assemble.js";
import { fixture } from "../../support/files.js";
import { OFFSET, SPECIMENS } from "../../support/specimens.js";
import { module } from "../checks/module.js";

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

// As go1.19 builds it with MinGW: the C runtime's data comes before Go's.
test.each([
  ["GNU ld", [2, 40]],
  ["LLD", [14, 0]],
])("a cgo program linked by %s is Go", (_, linkerVersion) => {
  const info = bytes(padded("\xff Go buildinf:\x08\x02", 32), [8], "go1.19.8");
  const toolchainWith = (data: Uint8Array) => {
    const program = module({
      imports: { "KERNEL32.dll": ["SetProcessPriorityBoost"] },
      sections: [{ name: ".data", data }],
    });
    return summaryOf(patched(program, 0x5a, linkerVersion)).toolchain;
  };
  expect(toolchainWith(bytes(zeros(0x220), info))).toMatchObject({ description: "Go 1.19.8" });
  expect(toolchainWith(zeros(0x260))?.name).not.toBe("Go");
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
