import { describe, expect, test } from "vitest";
import { audit } from "../../../src/analysis/index.js";
import { parse } from "../../../src/index.js";
import {
  assemblePe,
  bytes,
  patched,
  u16,
  u32,
  withDirectory,
  zeros,
} from "../../support/assemble.js";
import { fixture } from "../../support/files.js";
import { module } from "./module.js";

const checksOf = (file: Uint8Array) => audit(parse(file)).checks;
const check = (file: Uint8Array, id: string) => checksOf(file).find((each) => each.id === id);
const withStatus = (file: Uint8Array, status: string) =>
  checksOf(file)
    .filter((each) => each.status === status)
    .map(({ id }) => id);

const HARDENED = fixture("audit-x64.exe");
const PE = Buffer.from(HARDENED).readUInt32LE(0x3c);
const [CHARACTERISTICS, DIRECTORIES] = [PE + 22, PE + 24 + 112];
const LOAD_CONFIG =
  parse(HARDENED).rvaToOffset(Buffer.from(HARDENED).readUInt32LE(DIRECTORIES + 80)) ?? 0;

describe("a program built with and without each flag", () => {
  test("with them all, only the signature is missing", () => {
    expect(withStatus(HARDENED, "fail")).toEqual(["signature"]);
    expect(withStatus(HARDENED, "not-applicable")).toEqual(["safeseh"]);
    expect(withStatus(fixture("audit-x86.exe"), "fail")).toEqual(["signature"]);
    expect(withStatus(fixture("audit-x86.exe"), "not-applicable")).toEqual(["high-entropy-va"]);
  });

  test.each([
    ["aslr", "/DYNAMICBASE", ["high-entropy-va", "cfg"]],
    ["high-entropy-va", "/HIGHENTROPYVA", []],
    ["dep", "/NXCOMPAT", []],
    ["cfg", "/guard:cf", []],
    ["safeseh", "/SAFESEH", []],
    ["stack-cookie", "/GS", []],
    ["cet", "/CETCOMPAT", []],
    ["force-integrity", "/INTEGRITYCHECK", []],
    ["wx-sections", "/SECTION", []],
    ["checksum", "/RELEASE", []],
    ["pdb-path", "/PDBALTPATH", []],
    ["debug-runtime", "/MD", []],
  ])("%s fails without %s", (id, flag, dependents) => {
    const built = fixture(id === "safeseh" ? "audit-x86.exe" : "audit-x64.exe");
    const without = fixture(`audit-no-${id}.exe`);
    expect(check(built, id)).toMatchObject({ status: "pass", fix: null });
    expect(withStatus(without, "fail").sort()).toEqual([id, "signature", ...dependents].sort());
    expect(check(without, id)?.fix).toContain(flag);
  });

  test("signature needs an Authenticode entry that fits its table", () => {
    const entry = (length: number, type: number) =>
      module({
        overlay: bytes(u32(length), u16(0x200, type), zeros(8)),
        directories: { certificate: [0x800, 16] },
      });
    expect(check(entry(16, 2), "signature")?.status).toBe("pass");
    expect(check(entry(16, 1), "signature")?.status).toBe("fail");
    expect(check(entry(99, 2), "signature")?.reason).toContain("damaged");
  });
});

describe("a flag alone is not enough", () => {
  test.each([
    ["aslr", "stripped", CHARACTERISTICS, u16(0x23)],
    ["aslr", "no relocations", DIRECTORIES + 40, zeros(8)],
    ["aslr", "damaged", DIRECTORIES + 40, u32(0x900000)],
    ["high-entropy-va", "LARGE_ADDRESS_AWARE", CHARACTERISTICS, u16(0x2)],
    ["cfg", "no table", DIRECTORIES + 80, zeros(8)],
    ["cfg", "no table", LOAD_CONFIG + 136, zeros(8)],
    ["cfg", "no table", LOAD_CONFIG + 144, u32(0x100)],
    ["cfg", "damaged", LOAD_CONFIG + 136, u32(0x100000)],
    ["cfg", "not instrumented", LOAD_CONFIG + 144, u32(0x400)],
    ["stack-cookie", "no code uses", LOAD_CONFIG + 144, u32(0xd00)],
    ["checksum", "should be", 0x400, bytes([0x90, 0x90])],
    ["pdb-path", "damaged", DIRECTORIES + 48, u32(0x900000)],
    ["debug-runtime", "damaged", DIRECTORIES + 8, u32(0x900000)],
  ])("%s: %s", (id, reason, offset, patch) => {
    expect(check(patched(HARDENED, offset, patch), id)).toMatchObject({
      status: "fail",
      reason: expect.stringContaining(reason),
    });
  });

  test("an image that needs no relocations can still move", () => {
    expect(check(fixture("deps-beta.dll"), "aslr")?.status).toBe("pass");
  });

  test("NO_SEH serves for SafeSEH", () => {
    expect(check(module({ bits: 32, dllCharacteristics: 0x400 }), "safeseh")?.status).toBe("pass");
  });
});

describe("kinds of file", () => {
  const FILE_CHECKS = ["wx-sections", "signature", "checksum", "pdb-path"];
  const applicable = (file: Uint8Array) =>
    checksOf(file)
      .filter(({ status }) => status !== "not-applicable")
      .map(({ id }) => id);
  const assembly = (flags: number) =>
    withDirectory("clr", bytes(u32(72), u16(2, 5), u32(0, 0, flags), zeros(52)));

  test("without code", () => {
    expect(applicable(assemblePe({ sections: [{ data: zeros(8) }] }))).toEqual(FILE_CHECKS);
  });

  test("EFI", () => {
    expect(applicable(module({ subsystem: 10 }))).toEqual(["dep", ...FILE_CHECKS]);
  });

  test("driver", () => {
    const driver = module({ subsystem: 1, imports: { "ntoskrnl.exe": ["KeBugCheck"] } });
    expect(withStatus(driver, "not-applicable")).toEqual([
      "aslr",
      "high-entropy-va",
      "dep",
      "safeseh",
    ]);
  });

  test("Go", () => {
    const go = module({ sections: [{ name: ".symtab", data: zeros(4) }] });
    expect(withStatus(go, "not-applicable")).toEqual([
      "cfg",
      "safeseh",
      "stack-cookie",
      "cet",
      "checksum",
    ]);
    expect(check(go, "aslr")?.fix).toContain("-buildmode=pie");
  });

  test(".NET: any CPU may run as 64-bit, and mixed code is native", () => {
    expect(check(assembly(1), "high-entropy-va")?.fix).toContain("-highentropyva+");
    expect(check(assembly(3), "high-entropy-va")?.status).toBe("not-applicable");
    expect(check(assembly(1), "cfg")?.status).toBe("not-applicable");
    expect(check(assembly(0), "cfg")?.status).toBe("fail");
  });

  test("a DOS program is refused", () => {
    expect(() => audit(parse(bytes("MZ", u16(64, 1, 0, 2), zeros(54))))).toThrow(
      expect.objectContaining({
        code: "unsupported-format",
        message: "not a PE image: DOS program",
      }),
    );
  });
});

test.each([
  ["C:\\Users\\jo ann\\a.pdb", "jo ann"],
  ["d:/users/kim/a.pdb", "kim"],
  ["\\\\?\\C:\\Users\\kim\\a.pdb", "kim"],
  ["C:\\Documents and Settings\\kim\\a.pdb", "kim"],
  ["/home/kim/a.pdb", "kim"],
  ["/Users/kim/a.pdb", "kim"],
  ["/mnt/c/Users/kim/a.pdb", "kim"],
  ["Z:\\home\\kim\\a.pdb", "kim"],
  ["\\\\wsl$\\Debian\\home\\kim\\a.pdb", "kim"],
  ["C:\\Users\\runneradmin\\a.pdb", null],
  ["C:\\Users\\Public\\a.pdb", null],
  ["C:\\src\\shop\\Users\\obj\\a.pdb", null],
  ["C:\\src\\shop\\Home\\obj\\a.pdb", null],
  ["C:\\Users\\a.pdb", null],
])("the PDB path %s names %s", (path, user) => {
  const record = bytes("RSDS", zeros(20), `${path}\0`);
  const entry = u32(0, 0, 0, 2, record.length, 0x101c, 0x41c);
  const found = check(withDirectory("debug", bytes(entry, record), { size: 28 }), "pdb-path");
  expect(found?.status).toBe(user ? "fail" : "pass");
  expect(/"(.*)"/.exec(found?.reason ?? "")?.[1] ?? null).toBe(user);
});

test.each([
  ...[
    "MSVCRTD",
    "MSVCR120D",
    "MSVCP140D",
    "msvcp140_1d",
    "msvcp140d_atomic_wait",
    "VCRUNTIME140_1D",
    "mfc140ud",
    "concrt140d",
  ].map((name) => [name, "fail"]),
  ...["msvcrt", "MSVCP140", "vcruntime140_threads", "msvcp140_codecvt_ids", "mfc140u", "hid"].map(
    (name) => [name, "pass"],
  ),
])("a delay import of %s.dll: %s", (name, status) => {
  expect(check(module({ delay: { [`${name}.dll`]: ["f"] } }), "debug-runtime")?.status).toBe(
    status,
  );
});
