import { describe, expect, test } from "vitest";
import { rebase } from "../../../src/edit/index.js";
import { parse } from "../../../src/index.js";
import {
  assemblePe,
  bytes,
  type PeSpec,
  padded,
  placed,
  u16,
  u32,
  u64,
  zeros,
} from "../../support/assemble.js";
import { fixture } from "../../support/files.js";
import { refusal, sample } from "./support.js";

const hex = (text: string) => new Uint8Array(Buffer.from(text.replaceAll(" ", ""), "hex"));
const KEEP = { keepTimestamp: true };

/** `code` at RVA 0x1000, with these slots as the page's relocations. */
function withFixups(code: Uint8Array, slots: number[], spec: PeSpec = {}) {
  const table = bytes(u32(0x1000, 8 + 2 * slots.length), u16(...slots));
  return assemblePe({
    imageBase: 0x12340000n,
    sections: [{ data: code }, { name: ".reloc", data: table }],
    directories: { baseRelocation: [0x2000, table.length] },
    ...spec,
  });
}

test.each([
  ["x86", "10000000", "6ffe0000"],
  ["thumb2", "10000000", "6ffe0000"],
  ["arm64x", "180000000", "7ffaffff0000"],
])("a rebased %s DLL is the one that the linker makes at that base", (name, ...bases) => {
  const [low, high] = bases.map((base) => fixture(`rebase-${name}-at-${base}.dll`));
  expect(low).not.toEqual(high);
  expect(rebase(low, BigInt(`0x${bases[1]}`), KEEP).bytes()).toEqual(high);
  expect(rebase(high, BigInt(`0x${bases[0]}`), KEEP).bytes()).toEqual(low);
});

// From 0x12340000. The instructions are as llvm-mc encodes them, or as objdump decodes them.
test.each([
  ["HIGH and LOW", 0x166, 32, [0x1000, 0x2002], 0xeffe0000n, "3412 7856", "feef 7856"],
  // lui 0x1235, addiu -0x6544: the second slot looks like type 9, and is none.
  [
    "HIGHADJ",
    0x184,
    32,
    [0x4000, 0x9abc, 0x2004],
    0xeffe0000n,
    "3512023c bc9a4224",
    "ffef023c bc9a4224",
  ],
  ["MIPS_JMPADDR", 0x166, 32, [0x5000], 0xeffe0000n, "9e158d0c", "9e95ff0f"],
  ["MIPS_JMPADDR16", 0x266, 32, [0x9000], 0xeffe0000n, "a419 9e15", "ff1b 9e95"],
  ["ARM_MOV32", 0x1c0, 32, [0x5000], 0xeffe0000n, "783605e3 343241e3", "783605e3 fe3f4ee3"],
  ["THUMB_MOV32", 0x1c4, 32, [0x7000], 0xeffe0000n, "45f67863 c1f23423", "45f67863 cef6fe73"],
  [
    "RISC-V",
    0x5032,
    32,
    [0x5000, 0x7004, 0x8008],
    0xeffe0000n,
    "37553412 13058567 232cb566",
    "3755feef 13058567 232cb566",
  ],
  ["LoongArch 32", 0x6232, 32, [0x8000], 0x6ffe0000n, "a4682414 84e09903", "a4fcdf14 84e09903"],
  [
    "LoongArch 64",
    0x6264,
    64,
    [0x8000],
    0x1237abcd6ffe0000n,
    "a4682414 84e09903 04000016 84000003",
    "a4fcdf14 84e09903 a479f516 848c0403",
  ],
  [
    "IA64_IMM64",
    0x200,
    64,
    [0x9002],
    0xe237abcd6ffe0000n,
    "0400000001001200000000008197b262",
    "0400000001c06fcdab37620081d7b36a",
  ],
  [
    "DIR64, with a carry",
    0x8664,
    64,
    [0xa000],
    0x7ffaffff0000n,
    "0000351200000000",
    "00000000fb7f0000",
  ],
])("%s", (_, machine, bits, slots, base, before, after) => {
  const input = withFixups(hex(before), slots, { machine, bits });
  const moved = rebase(input, base, KEEP).bytes();
  expect(moved.subarray(0x400, 0x600)).toEqual(padded(hex(after), 0x200));
  expect(rebase(moved, 0x12340000n, KEEP).bytes()).toEqual(input);
});

test("a pointer may straddle two pages", () => {
  const input = withFixups(placed({ 0xbfe: u32(0x12345678) }), [0x3bfe]);
  expect(rebase(input, 0x400000n).bytes().subarray(0xffe, 0x1002)).toEqual(u32(0x405678));
});

test("an address that ARM64X's second view stores moves too", () => {
  const base = 0x180000000n;
  const image = (at: bigint) => {
    const stores = bytes(u16(0xd300), u64(at + 0x1111n), u16(0xd308), u64(0x2222));
    const data = placed({
      0: u32(0x140),
      0xc8: u64(at + 0x1200n),
      0xe0: bytes(u32(0x400), u16(1)),
      0x200: bytes(u32(1), zeros(0x60)),
      0x300: u64(at + 0x1000n),
      0x400: bytes(
        u32(1, 20 + stores.length),
        u64(6),
        u32(8 + stores.length, 0x1000, 8 + stores.length),
        stores,
      ),
    });
    return withFixups(data, [0xa0c8, 0xa300], {
      bits: 64,
      machine: 0xaa64,
      imageBase: at,
      directories: { loadConfig: [0x1000, 0x140], baseRelocation: [0x2000, 12] },
    });
  };
  expect(rebase(image(base), 0x7ffa00000000n, KEEP).bytes()).toEqual(image(0x7ffa00000000n));
});

test("the stamp goes up by one, and the checksum follows", () => {
  const file = parse(rebase(sample(), 0x150000000n).bytes());
  expect(file.fileHeader.timeDateStamp).toBe(1700000001);
  expect(file.optionalHeader).toMatchObject({
    imageBase: 0x150000000n,
    checkSum: file.computeChecksum(),
  });
});

test("an image that is at the base is left alone, and one with no fixups can move", () => {
  expect(rebase(sample(), 0x140000000n).bytes()).toEqual(sample());
  const moved = rebase(assemblePe({ sections: [{ data: bytes("text") }] }), 0x90000000n);
  expect(parse(moved.bytes()).optionalHeader.imageBase).toBe(0x90000000n);
  expect(moved.warnings).toMatchObject([{ code: "high-base" }]);
});

test("a relocation that would wreck the headers is refused", () => {
  const table = bytes(u32(0, 12), u16(0x303c, 0));
  const input = assemblePe({
    sections: [{ data: table }],
    directories: { baseRelocation: [0x1000, 12] },
  });
  expect(() => rebase(input, 0x500000n)).toThrow(refusal("damaged", "headers would not read back"));
});

describe("is refused", () => {
  const plain = withFixups(u32(0x12341000), [0x3000]);
  const large = {
    machine: 0x166,
    sections: [
      { data: zeros(4) },
      { data: bytes(u32(0x1000, 10), u16(0x5000)), virtualSize: 0x20000 },
    ],
  };
  test.each([
    [plain, 0x401000n, "invalid-base", "multiple of 64 KB"],
    [plain, 0x100000000n, "invalid-base", "too large for a 32-bit image"],
    [plain, -0x10000n, "invalid-base", "below address 0"],
    [plain, 0.5, "invalid-argument", "bigint"],
    [
      withFixups(zeros(4), [0x3000], { bits: 64 }),
      0x140000000n,
      "invalid-base",
      "32-bit addresses",
    ],
    [withFixups(zeros(4), [0x5000], large), 0x1fff0000n, "invalid-base", "256 MB"],
    [withFixups(zeros(4), [], { characteristics: 0x103 }), 0x500000n, "cannot-move", "stripped"],
    [withFixups(zeros(4), [0x7000]), 0x500000n, "cannot-move", "type 7"],
    [withFixups(zeros(4), [0x31fe]), 0x500000n, "cannot-move", "does not hold"],
    [
      withFixups(zeros(4), [0x3000], { directories: { baseRelocation: [0x2000, 9] } }),
      0x500000n,
      "cannot-move",
      "damaged",
    ],
  ])("%#", (input, base, code, reason) => {
    expect(() => rebase(input, base)).toThrow(refusal(code, reason));
  });
});
