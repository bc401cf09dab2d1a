import { describe, expect, test } from "vitest";
import { parse } from "../../../src/index.js";
import { padded, u32, withDirectory } from "../../support/assemble.js";
import { fixture } from "../../support/files.js";
import { SPECIMENS } from "../../support/specimens.js";

const text = (data: Uint8Array) => Buffer.from(data).toString("latin1");

function sound(input: Uint8Array) {
  const file = parse(input);
  expect(file.validate()).toEqual([]);
  return file;
}

describe("imports", () => {
  test.each(["x86", "x64"])("by name and by ordinal, eager and delayed, on %s", (machine) => {
    const file = sound(fixture(`delay-ordinal-tls-${machine}.exe`));
    expect(file.imports).toMatchObject([
      {
        module: "library.dll",
        functions: [
          { name: "first", ordinal: null },
          { name: null, hint: null, ordinal: 9 },
        ],
      },
    ]);
    expect(file.delayImports).toMatchObject([
      { module: "late.dll", functions: [{ ordinal: 7 }, { name: "second" }] },
    ]);
  });

  test("come from the address table where there is no lookup table", () => {
    expect(sound(SPECIMENS.importsWithoutLookupTable).imports).toMatchObject([
      {
        module: "WS2_32.dll",
        functions: [
          { name: "send", hint: 3, iatRva: 0x1040 },
          { ordinal: 115, iatRva: 0x1044 },
        ],
      },
      { module: "ws2_32.DLL", functions: [{ ordinal: 9 }] },
    ]);
  });

  test("of a bound file come from the lookup table, and the bindings from the headers", () => {
    const file = sound(SPECIMENS.boundImports);
    expect(file.imports[0].functions).toEqual([
      { name: "Sleep", hint: 1, ordinal: null, iatRva: 0x1050 },
    ]);
    expect(file.boundImports).toEqual([
      {
        module: "KERNEL32.dll",
        timeDateStamp: 0x11111111,
        forwarders: [{ module: "NTDLL.DLL", timeDateStamp: 0x22222222 }],
      },
    ]);
    expect(file.iat).toEqual([
      { rva: 0x1050, value: 0x77e81234n },
      { rva: 0x1054, value: 0n },
    ]);
  });

  test("delay descriptors may hold VAs, under a directory size that fits nothing", () => {
    expect(sound(SPECIMENS.delayImportsWithVas).delayImports).toMatchObject([
      {
        module: "OLD.dll",
        moduleHandle: 0x1058,
        functions: [{ name: "Late", iatRva: 0x1050 }, { ordinal: 2 }],
      },
    ]);
  });

  test("the ending descriptor may lie in zero-filled memory", () => {
    const data = padded(u32(0x1008, 0, 0x41410000, 0), 0x200);
    data.set(u32(0, 0, 0, 0x100a, 0x1000), 0x1ec);
    const file = sound(
      withDirectory("import", data, {
        sections: [{ data, virtualSize: 0x400 }],
        directories: { import: [0x11ec, 40] },
      }),
    );
    expect(file.imports).toMatchObject([{ module: "AA", functions: [{ name: "AA" }] }]);
  });
});

describe("exports", () => {
  test("gaps, nameless slots, aliases and forwarders", () => {
    expect(sound(SPECIMENS.exportsWithAliases).exports).toMatchObject({
      name: "a.dll",
      functions: [
        { ordinal: 10, name: "alias", rva: 0x2000, forwarder: null, hint: 1 },
        { ordinal: 10, name: "größe", rva: 0x2000, forwarder: null, hint: 2 },
        { ordinal: 12, name: null, rva: 0x2010, forwarder: null, hint: null },
        { ordinal: 13, name: "Ahead", forwarder: "NTDLL.#7", hint: 0 },
      ],
    });
  });

  test("with no name table", () => {
    expect(sound(SPECIMENS.exportsWithoutNames).exports).toMatchObject({
      name: null,
      functions: [{ ordinal: 1, name: null, rva: 0x2000 }],
    });
  });

  test("as the module definition file asked", () => {
    const functions = sound(fixture("exports-gaps-forwarders.dll")).exports?.functions ?? [];
    expect(
      functions.slice(0, 4).map(({ ordinal, name, forwarder }) => [ordinal, name, forwarder]),
    ).toEqual([
      [5, "first", null],
      [6, "second", null],
      [9, null, null],
      [11, "nap", "KERNEL32.Sleep"],
    ]);
  });
});

test("resources: named types, several languages, and data in another section", () => {
  const file = sound(SPECIMENS.resourcesNamedAndElsewhere);
  expect(
    file.resources.map((leaf) => [
      leaf.type,
      leaf.typeName,
      leaf.name,
      leaf.language,
      leaf.codePage,
      text(file.resourceData(leaf)),
    ]),
  ).toEqual([
    ["PNG", null, 7, 0, 1252, "hello"],
    [10, "RCDATA", "名字", 0x409, 1252, "hello"],
    [10, "RCDATA", "名字", 0x804, 0, "xyz"],
  ]);
});

test("relocations: HIGHADJ takes two slots, type 5 depends on the machine, and padding is left out", () => {
  expect(sound(SPECIMENS.mipsRelocationsAndExceptions).relocations).toEqual([
    { rva: 0x1010, type: 4, typeName: "HIGHADJ", low: -0x8000 },
    { rva: 0x1014, type: 2, typeName: "LOW" },
    { rva: 0x1018, type: 5, typeName: "MIPS_JMPADDR" },
    { rva: 0x101c, type: 3, typeName: "HIGHLOW" },
  ]);
});

describe("exception tables", () => {
  test("MIPS, Windows CE and Itanium", () => {
    expect(sound(SPECIMENS.mipsRelocationsAndExceptions).exceptions).toMatchObject([
      {
        beginAddress: 0x1100,
        endAddress: 0x1180,
        exceptionHandler: 0x1200,
        handlerData: 7n,
        prologEndAddress: 0x1108,
      },
    ]);
    expect(sound(SPECIMENS.windowsCeExceptions).exceptions).toMatchObject([
      {
        beginAddress: 0x1028,
        endAddress: 0x1050,
        prologEndAddress: 0x1030,
        exceptionHandler: 0x1300,
        handlerData: 9n,
      },
    ]);
    expect(sound(SPECIMENS.itaniumExceptions).exceptions).toEqual([
      { beginAddress: 0x2000, endAddress: 0x2040, unwindInfoAddress: 0x3000, unwind: null },
    ]);
  });

  const steps = (name: string) => {
    const { unwind } = sound(fixture(name)).exceptions[0];
    return unwind && "codes" in unwind
      ? unwind.codes
          .map(({ operation, register, value }) =>
            [operation, register, value].filter((word) => word !== null).join(" "),
          )
          .reverse()
      : [];
  };

  test("x64 codes say what the assembly source did", () => {
    expect(steps("unwind-x64.exe")).toEqual([
      "PUSH_NONVOL RBP",
      "ALLOC_SMALL 40",
      "ALLOC_LARGE 4096",
      "ALLOC_LARGE 1048576",
      "SET_FPREG RBP 32",
      "SAVE_NONVOL RSI 16",
      "SAVE_NONVOL_FAR R12 524288",
      "SAVE_XMM128 XMM6 48",
      "SAVE_XMM128_FAR XMM7 1048576",
    ]);
    const [start, handler, part] = parse(fixture("unwind-x64.exe")).exceptions;
    expect(start.unwind).toMatchObject({
      flagsNames: ["EHANDLER", "UHANDLER"],
      exceptionHandler: handler.beginAddress,
    });
    expect(part.unwind).toMatchObject({ chained: { beginAddress: start.beginAddress } });
  });

  test("ARM64 codes say what the assembly source did", () => {
    expect(steps("unwind-arm64.exe").slice(3)).toEqual([
      "pac_sign_lr",
      "save_r19r20_x x19 -96",
      "save_regp x23 16",
      "save_regp_x x21 -32",
      "save_reg x25 32",
      "save_reg_x x26 -16",
      "save_lrpair x27 40",
      "save_fregp d10 56",
      "save_fregp_x d8 -16",
      "save_freg d12 72",
      "save_freg_x d13 -16",
      "save_any_reg q6 32",
      "save_any_reg x0 -48",
      "save_fplr x29 80",
      "add_fp 80",
      "alloc_m 1024",
      "alloc_l 65536",
    ]);
    expect(parse(fixture("unwind-arm64.exe")).exceptions[1].unwind).toMatchObject({
      kind: "arm64-packed",
      functionLength: 20,
      frameSize: 32,
      cr: 3,
    });
  });

  test("an ARM64EC image keeps its ARM64 records in a second table", () => {
    expect(
      sound(fixture("hybrid-arm64ec.dll")).exceptions.map(({ unwind }) => unwind?.kind),
    ).toEqual(["arm64-packed", "arm64"]);
  });
});

test("architecture data and the global pointer", () => {
  const mips = parse(SPECIMENS.mipsRelocationsAndExceptions);
  expect([mips.globalPointer, mips.architectureData?.description]).toEqual([0x1800, "MIPS demo"]);
  expect(sound(SPECIMENS.alphaArchitecturePatches).architectureData?.patches).toEqual([
    { mask: 0x101, fixupInstRva: 0x1234, newInst: 0x47ff041f },
  ]);
});

test("certificates are found by file offset, each on an 8-byte boundary", () => {
  const file = sound(SPECIMENS.signedWithPayload);
  expect(
    file.certificates.map((entry) => [
      entry.offset,
      entry.certificateTypeName,
      text(file.certificateData(entry)),
    ]),
  ).toEqual([
    [0x610, "PKCS_SIGNED_DATA", "one"],
    [0x620, "X509", "seconded"],
  ]);
});

test.each(["x86", "x64"])(
  "TLS on %s has its callbacks, and an index with no file bytes",
  (machine) => {
    const file = sound(fixture(`delay-ordinal-tls-${machine}.exe`));
    const code = file.sections[0];
    expect(file.tls?.sizeOfZeroFill).toBe(16);
    expect(
      file.tls?.callbacks.map(
        (va) => Number(file.vaToRva(va)) - code.virtualAddress < code.virtualSize,
      ),
    ).toEqual([true, true]);
    expect(file.rvaToOffset(Number(file.vaToRva(file.tls?.addressOfIndex ?? 0n)))).toBeNull();
  },
);

describe("the load configuration", () => {
  test("x86 has SafeSEH and CFG tables, and no fields past its size", () => {
    expect(sound(fixture("load-config-x86.exe")).loadConfig).toMatchObject({
      size: 0x5c,
      processHeapFlags: 0x11,
      processAffinityMask: 0x22n,
      seHandlers: [0x1010],
      codeIntegrityFlags: null,
      guardCFFunctions: [{ rva: 0x1000 }, { rva: 0x1020 }],
      guardFlagsNames: ["CF_INSTRUMENTED", "CF_FUNCTION_TABLE_PRESENT"],
    });
  });

  test("its own size counts, not the directory's", () => {
    const config = padded(u32(0x48), 0x4c);
    config.set(u32(0x401048, 1, 0x1234), 0x40);
    expect(
      sound(withDirectory("loadConfig", config, { size: 0x40 })).loadConfig?.seHandlers,
    ).toEqual([0x1234]);
  });

  test("guard table entries are as long as the flags say", () => {
    const config = padded(u32(0xac), 0xb6);
    config.set(u32(0x10400000), 0x58);
    config.set([...u32(0x4010ac, 2, 0x2000), 0, ...u32(0x2010), 1], 0xa4);
    expect(sound(withDirectory("loadConfig", config)).loadConfig?.guardEHContinuations).toEqual([
      { rva: 0x2000, flags: 0 },
      { rva: 0x2010, flags: 1 },
    ]);
  });

  test("ARM64X has a code map, and a fixup that turns its machine into AMD64", () => {
    const file = sound(fixture("hybrid-arm64x.dll"));
    expect(file.loadConfig?.chpe?.codeRanges.map(({ architecture }) => architecture)).toEqual([
      "ARM64",
      "ARM64EC",
      "x64",
    ]);
    expect(file.loadConfig?.dynamicRelocations[0].fixups[0]).toMatchObject({
      rva: Number(file.dosHeader?.eLfanew) + 4,
      size: 2,
      value: 0x8664n,
    });
  });
});

test(".NET metadata gives the assembly and its references", () => {
  const { clr } = sound(SPECIMENS.clrAssembly);
  expect(clr).toMatchObject({
    flagsNames: ["ILONLY"],
    metadataVersion: "v4.0.30319",
    streams: [{ name: "#~" }, { name: "#Strings" }, { name: "#Blob" }],
  });
  expect(clr?.assembly).toEqual({
    name: "Demo",
    version: "1.2.3.4",
    culture: "de-DE",
    publicKeyOrToken: null,
  });
  expect(clr?.references).toEqual([
    { name: "mscorlib", version: "4.0.0.0", culture: null, publicKeyOrToken: "b77a5c561934e089" },
  ]);
});
