import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ChecksumStream } from "../../../src/format/checksum.js";
import { LoadConfigDirectory } from "../../../src/format/directories/load-config-layout.js";
import { TlsDirectory } from "../../../src/format/directories/tls.js";
import * as layouts from "../../../src/format/headers/layouts.js";
import { LEGACY_LAYOUTS } from "../../../src/format/headers/ne-le.js";
import { toolName } from "../../../src/format/headers/rich-tools.js";
import { parse } from "../../../src/index.js";
import { assemblePe, bytes, patched, zeros } from "../../support/assemble.js";
import { fixture } from "../../support/files.js";
import { SPECIMENS } from "../../support/specimens.js";

const text = (data: Uint8Array) => Buffer.from(data).toString("latin1");

test.each(
  [
    [layouts.DosHeader, 64],
    [layouts.FileHeader, 20],
    [layouts.OptionalHeader[32], 96],
    [layouts.OptionalHeader[64], 112],
    [layouts.RomHeader, 56],
    [layouts.SectionHeader, 40],
    [layouts.BigObjHeader, 56],
    [layouts.SeparateDebugHeader, 48],
    [LEGACY_LAYOUTS.ne, 64],
    [LEGACY_LAYOUTS.le, 0xac],
    [TlsDirectory[32], 24],
    [TlsDirectory[64], 40],
    [LoadConfigDirectory[32], 0xc4],
    [LoadConfigDirectory[64], 0x148],
  ].map(([layout, size]) => ({ layout, size })),
)("$layout.name has $size bytes, as in winnt.h", ({ layout, size }) => {
  expect(layout).toHaveProperty("size", size);
});

test("a layout writes what it reads", () => {
  const layout = layouts.OptionalHeader[64];
  fc.assert(
    fc.property(fc.uint8Array({ minLength: layout.size, maxLength: layout.size }), (data) => {
      expect(layout.encode(layout.read(data, 0))).toEqual(data);
    }),
    { seed: 1 },
  );
});

test("numbers have their names beside them, and addresses are bigints in both widths", () => {
  const file = parse(assemblePe({ dllCharacteristics: 0x141, sections: [{ flags: 0xc0300040 }] }));
  expect(file.fileHeader).toMatchObject({
    machine: 0x14c,
    machineName: "I386",
    characteristicsNames: ["EXECUTABLE_IMAGE", "32BIT_MACHINE"],
  });
  expect(file.optionalHeader).toMatchObject({
    imageBase: 0x400000n,
    subsystemName: "WINDOWS_CUI",
    dllCharacteristicsNames: ["0x1", "DYNAMIC_BASE", "NX_COMPAT"],
  });
  expect(file.sections[0].characteristicsNames).toEqual([
    "CNT_INITIALIZED_DATA",
    "MEM_READ",
    "MEM_WRITE",
    "ALIGN_4BYTES",
  ]);
  expect(
    parse(assemblePe({ bits: 64, imageBase: 0xfffff80000000000n })).optionalHeader,
  ).toMatchObject({ imageBase: 0xfffff80000000000n, baseOfData: null });
});

test("a ROM image has its own optional header", () => {
  expect(parse(SPECIMENS.rom)).toMatchObject({
    optionalHeader: null,
    romHeader: { addressOfEntryPoint: 0x1000, gpValue: 0x8000 },
  });
});

describe("sections and addresses", () => {
  test("EFI: a short optional header, and no rounding of raw pointers", () => {
    const file = parse(SPECIMENS.efiSixDirectories);
    expect([file.fileHeader?.sizeOfOptionalHeader, file.dataDirectories.length]).toEqual([160, 6]);
    expect(text(file.read(Number(file.rvaToOffset(0x420)), 6))).toBe("second");
  });

  test("Watcom: no virtual sizes, a .bss with no bytes, and a name with no NUL", () => {
    const file = parse(SPECIMENS.watcomSections);
    expect(file.sections.map(({ name }) => name)).toEqual(["AUTO", ".bss", "EIGHTLEN"]);
    expect([0x1002, 0x2000, 0x3000].map((rva) => file.rvaToOffset(rva))).toEqual([
      0x402,
      null,
      0x600,
    ]);
    expect(file.sectionData(file.sections[1])).toHaveLength(0);
    expect(file.validate()).toEqual([]);
  });

  test("a raw pointer is rounded down to a sector, as the loader does", () => {
    expect(
      parse(
        assemblePe({ sections: [{ data: zeros(0x200), rawPointer: 0x410, rawSize: 0x100 }] }),
      ).rvaToOffset(0x1000),
    ).toBe(0x400);
  });

  test("converts between RVA, VA and offset", () => {
    const file = parse(
      assemblePe({
        sections: [{ data: zeros(0x200), virtualSize: 0x1800 }],
        overlay: bytes("tail"),
      }),
    );
    expect([0x40, 0x800, 0x11ff, 0x1200, 0x3000].map((rva) => file.rvaToOffset(rva))).toEqual([
      0x40,
      null,
      0x5ff,
      null,
      null,
    ]);
    expect([0x40, 0x400, 0x600, 0x9999].map((offset) => file.offsetToRva(offset))).toEqual([
      0x40,
      0x1000,
      null,
      null,
    ]);
    expect([file.rvaToVa(0x1000), file.vaToRva(0x401000n), file.vaToRva(0x3fffffn)]).toEqual([
      0x401000n,
      0x1000,
      null,
    ]);
  });

  test("long names come from the string table, in decimal or base 64", () => {
    expect(parse(fixture("mingw-long-section-names.exe")).sections).toContainEqual(
      expect.objectContaining({ name: ".debug_info", rawName: expect.stringMatching(/^\/\d+$/) }),
    );
    expect(parse(SPECIMENS.objectWithLinesAndManyRelocations).sections[0].name).toBe(".text$long");
  });
});

describe("the Rich header", () => {
  test("names its tools and verifies its checksum", () => {
    const file = parse(SPECIMENS.richHeader);
    expect(file.richHeader).toMatchObject({
      offset: 0x40,
      checksumValid: true,
      entries: [
        {
          productName: "Utc1900_CPP",
          role: "C++ compiler",
          release: "Visual Studio 2019",
          build: 30159,
          count: 12,
        },
        { productName: "Linker1400", role: "linker" },
      ],
    });
  });

  test("a changed stub fails the checksum", () => {
    const file = parse(patched(SPECIMENS.richHeader, 0x10, [1]));
    expect(file.richHeader?.checksumValid).toBe(false);
    expect(file.diagnostics).toMatchObject([{ code: "rich-checksum", severity: "warning" }]);
  });

  test("the generated runs of ids line up", () => {
    expect([0x5a, 0x9e, 0xaa, 0xba, 0xcc, 0xe1, 0x10e, 0x10f].map(toolName)).toEqual([
      "Linker710",
      "Masm1000",
      "Utc1600_C",
      "Linker1010",
      "Linker1100",
      "Utc1800_CPP",
      "Utc1900_POGO_O_CPP",
      null,
    ]);
  });
});

describe("the checksum", () => {
  test("equals the one that GNU ld stored", () => {
    const file = parse(fixture("mingw-long-section-names.exe"));
    expect(file.computeChecksum()).toBe(file.optionalHeader?.checkSum);
  });

  test("equals the word-by-word definition, however the bytes are cut up", () => {
    const data = fc.oneof(
      fc.uint8Array({ maxLength: 300, size: "max" }),
      fc.nat(40_000).map((length) => zeros(length).fill(0xff)),
    );
    fc.assert(
      fc.property(
        data,
        fc.nat(100),
        fc.integer({ min: 1, max: 50_000 }),
        fc.nat(9),
        (input, field, step, first) => {
          const zeroed = Uint8Array.from(input).fill(0, field, field + 4);
          let sum = 0;
          for (let at = 0; at < zeroed.length; at += 2) {
            sum += zeroed[at] + (zeroed[at + 1] ?? 0) * 256;
            sum = (sum & 0xffff) + (sum >>> 16);
          }
          const stream = new ChecksumStream(field);
          stream.update(input.subarray(0, first));
          for (let at = first; at < input.length; at += step)
            stream.update(input.subarray(at, at + step));
          expect(stream.digest()).toBe(sum + input.length);
        },
      ),
      { seed: 2 },
    );
  });
});

describe("the overlay", () => {
  test("ends where the signature starts", () => {
    expect(parse(SPECIMENS.signedWithPayload).overlay).toEqual({
      offset: 0x600,
      size: 16,
      content: "ZIP archive",
    });
  });

  test("is neither symbols nor debug data", () => {
    const mingw = fixture("mingw-long-section-names.exe");
    expect([parse(mingw).overlay, parse(SPECIMENS.classicDebugEntries).overlay]).toEqual([
      null,
      null,
    ]);
    expect(parse(bytes(mingw, "7z\xbc\xaf\x27\x1c")).overlay).toEqual({
      offset: mingw.length,
      size: 6,
      content: "7-Zip archive",
    });
  });

  test("follows a DOS program's pages", () => {
    expect(parse(SPECIMENS.dosWithJunkLfanew).overlay).toMatchObject({ offset: 0x60, size: 0x10 });
  });
});
