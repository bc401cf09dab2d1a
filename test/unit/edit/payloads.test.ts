import { createHash } from "node:crypto";
import { crc32, deflateRawSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { memorySource } from "../../../src/bytes/source.js";
import { edit, rebase } from "../../../src/edit/index.js";
import { readUninstallerPatches } from "../../../src/edit/payloads/nsis/data.js";
import { parse } from "../../../src/index.js";
import {
  assemblePe,
  bytes,
  padded,
  patched,
  u16,
  u32,
  u64,
  zeros,
} from "../../support/assemble.js";
import { fixture } from "../../support/files.js";
import { CODE, edited, grown, LONG, program, refusal, tree } from "./support.js";

/** Where `program()` ends. */
const END = 0x800;
const word = (data: Uint8Array, at: number) => Buffer.from(data).readUInt32LE(at);

describe("an overlay that is found wherever it lies", () => {
  test.each([
    ["7-Zip", bytes("7z\xbc\xaf\x27\x1c", "archive"), []],
    ["PyInstaller", bytes("\x01pyz", "MEI\x0c\x0b\x0a\x0b\x0e", zeros(80)), []],
    ["an unknown kind", bytes("\x01\x02\x03"), ["overlay-moved"]],
  ])("follows the last section: %s", (_, overlay, expected) => {
    for (const input of [program({ overlay }), assemblePe({ sections: [CODE], overlay })]) {
      const { file, output, warnings } = grown(input);
      const { pointerToRawData, sizeOfRawData } = file.sections.at(-1);
      expect(output.subarray(pointerToRawData + sizeOfRawData)).toEqual(overlay);
      expect(warnings).toEqual(expected);
    }
  });

  function zip(origin: number) {
    const local = bytes("PK\x03\x04", zeros(22), u16(1, 0), "a");
    const central = bytes("PK\x01\x02", zeros(24), u16(1, 0, 0), zeros(8), u32(origin), "a");
    return bytes(
      local,
      central,
      "PK\x05\x06",
      u16(0, 0, 1, 1),
      u32(central.length, origin + local.length),
      u16(0),
    );
  }

  test("a ZIP archive's offsets follow only if they count from the file's start", () => {
    const absolute = grown(program({ overlay: zip(END) }));
    expect(absolute.output.subarray(absolute.file.overlay.offset)).toEqual(
      zip(absolute.file.overlay.offset),
    );
    const relative = grown(program({ overlay: zip(0) }));
    expect(relative.output.subarray(relative.file.overlay.offset)).toEqual(zip(0));
  });
});

test("a ZIP64 archive's offsets follow too", () => {
  const { file, output } = grown(fixture("payload-zip64.exe"));
  const data = Buffer.from(output);
  const find = (magic: string) => data.indexOf(magic, file.overlay.offset, "latin1");
  const central = find("PK\x01\x02");
  const pointers = [
    central + 46 + "a.txt".length + 20,
    find("PK\x06\x06") + 48,
    find("PK\x06\x07") + 8,
  ];
  expect(pointers.map((at) => word(output, at))).toEqual([
    file.overlay.offset,
    central,
    find("PK\x06\x06"),
  ]);
});

describe("a payload whose offset is stored", () => {
  const DATA = bytes("\x01payload".repeat(100));
  const holding = (data: Uint8Array, name = ".data") =>
    program({ sections: [{ name, data }], overlay: DATA });
  const bundleMark = createHash("sha256").update(".net core bundle\n").digest();
  const inno = edit(program())
    .setResource({ type: 10, name: 11111 }, bytes("rDlPtS\xcd\xe6\xd7\x7b\x0b\x2a"))
    .finish()
    .bytes();

  test.each([
    ["Inno Setup", bytes(inno, DATA)],
    ["pkg", holding(bytes("var PAYLOAD_POSITION = '2560';"))],
    [".NET single-file", holding(bytes(u64(0xa00), bundleMark))],
  ])("stays where it is, edit after edit: %s", (_, input) => {
    const { offset } = parse(input).overlay;
    const first = grown(input);
    const second = edited(first.output, (editor) => editor.setString(1, LONG));
    for (const { output, warnings } of [first, second]) {
      expect(output.subarray(offset, offset + DATA.length)).toEqual(DATA);
      expect(warnings).toEqual([]);
    }
  });

  test("is pkg's even when it is compressed, and so starts as an archive does", () => {
    const sections = [{ data: bytes("var PAYLOAD_POSITION = '2560';") }];
    const input = program({ sections, overlay: bytes("\x1f\x8b\x08", DATA) });
    expect(grown(input).file.overlay).toEqual(parse(input).overlay);
  });

  test("a .NET host with no bundle has none", () => {
    expect(grown(holding(bytes(u64(0), bundleMark))).warnings).toEqual(["overlay-moved"]);
  });

  test("is refused by name if the headers would have to grow", () => {
    const input = assemblePe({
      sections: Array(17).fill({ data: bytes("PAYLOAD_POSITION") }),
      overlay: DATA,
    });
    expect(() => grown(input)).toThrow(refusal("payload", "pkg"));
  });

  test.each([
    ["WiX Burn", holding(u32(0x00f14300, 2), ".wixburn")],
    ["Godot", program({ overlay: bytes("GDPC", DATA, u64(804), "GDPC") })],
    ["Godot", program({ sections: [{ name: "pck", data: bytes("GDPC", DATA) }] })],
    ["Deno", program({ overlay: bytes(DATA, "d3n0l4nd", zeros(16)) })],
  ])("takes what fits, and refuses more unless forced: %s", (name, input) => {
    expect(edited(input, (editor) => editor.setString(1, "fits")).output.subarray(END)).toEqual(
      input.subarray(END),
    );
    expect(() => grown(input)).toThrow(refusal("payload", name));
    expect(grown(input, { force: true }).warnings).toEqual(["payload"]);
  });
});

test("a packed file is refused by name; forced, its packed resources stay where they unpack", () => {
  const input = assemblePe({
    sections: [
      { name: "UPX0", virtualSize: 0x1000 },
      { name: ".rsrc", data: tree(0x1000) },
    ],
    directories: { resource: [0x2000, tree(0).length] },
  });
  const editor = edit(input).setFileVersion("1");
  expect(() => editor.finish()).toThrow(refusal("packed", "UPX"));
  expect(() => rebase(input, 0x500000n)).toThrow(refusal("packed", "UPX"));
  expect(parse(editor.finish({ force: true }).bytes()).resources[0]).toMatchObject({
    type: 10,
    rva: 0x1058,
    size: 4,
  });
});

test("a strong name is reported when it no longer holds", () => {
  const header = (flags: number) => padded(bytes(u32(72), u16(2, 5), u32(0, 0, flags)), 72);
  const warnings = (flags: number) =>
    edit(program({ sections: [{ data: header(flags) }], directories: { clr: [0x3000, 72] } }))
      .setFileVersion("1")
      .finish().warnings;
  expect([warnings(1), warnings(9)]).toMatchObject([[], [{ code: "strong-name-invalid" }]]);
});

describe("an NSIS installer", () => {
  const ICON_OFFSET = 0x658;
  const PATCHES = bytes(u32(4, ICON_OFFSET), "icon", u32(0));
  const block = (data: Uint8Array) => bytes(u32(data.length), data);
  const script = bytes("script".repeat(9));

  function seal(stub: Uint8Array, flags: number, blocks: Uint8Array) {
    const data = bytes(
      u32(flags, 0xdeadbeef),
      "NullsoftInst",
      u32(script.length, 28 + blocks.length + 4),
      blocks,
    );
    return bytes(data, u32(crc32(bytes(stub.subarray(512), data))));
  }

  /** What the stub does when it starts. Returns where it found its data. */
  function check(file: Uint8Array) {
    const at = Buffer.from(file).indexOf("NullsoftInst") - 8;
    const end = at + word(file, at + 24) - 4;
    return { at, isValid: at % 512 === 0 && crc32(file.subarray(512, end)) === word(file, end) };
  }

  function build(stub: Uint8Array, pack: (blocks: Uint8Array[]) => Uint8Array) {
    const tail = seal(patched(stub, ICON_OFFSET, "icon"), 1, block(script));
    const uninstallerOf = (file: Uint8Array) =>
      bytes(patched(file.subarray(0, check(file).at), ICON_OFFSET, "icon"), tail);
    return { installer: bytes(stub, seal(stub, 0, pack([script, PATCHES, tail]))), uninstallerOf };
  }

  const stored = (blocks: Uint8Array[]) => bytes(...blocks.map(block));
  const packings = {
    stored,
    deflated: (blocks: Uint8Array[]) =>
      bytes(
        ...blocks
          .map((data) => deflateRawSync(data))
          .map((data) => bytes(u32(0x80000000 + data.length), data)),
      ),
    solid: (blocks: Uint8Array[]) => deflateRawSync(stored(blocks)),
    "solid, as NSIS 2 stores it": (blocks: Uint8Array[]) =>
      bytes([1], u16(stored(blocks).length), stored(blocks)),
  };

  test.each(Object.entries(packings))("and its uninstaller keep their CRCs: %s", (_, pack) => {
    const { installer, uninstallerOf } = build(program(), pack);
    const first = grown(installer).output;
    const second = edited(first, (editor) => editor.setString(1, LONG)).output;
    const moved = rebase(second, 0x500000n).bytes();
    for (const file of [installer, first, second, moved])
      expect([check(file).isValid, check(uninstallerOf(file)).isValid]).toEqual([true, true]);
    const uninstaller = parse(uninstallerOf(second));
    expect(uninstaller.resourceData(uninstaller.resources.find(({ type }) => type === 10))).toEqual(
      bytes("icon"),
    );
  });

  test.each(["lzma", "bzip2"])("is read through NSIS's own form of %s", (name) => {
    const installer = fixture(`payload-nsis-${name}.exe`);
    expect(readUninstallerPatches(memorySource(installer), check(installer).at)).toEqual([
      { offset: 0x5fc, bytes: bytes("icon") },
    ]);
    expect(check(grown(installer).output).isValid).toBe(true);
  });

  test("gets spare bytes for that when its resources end on the boundary", () => {
    const { installer, uninstallerOf } = build(program(), stored);
    const fill = (input: Uint8Array, shade: number) =>
      edited(input, (editor) =>
        editor.setResource({ type: 10, name: 2 }, zeros(0x400 - 0x88).fill(shade)),
      ).output;
    const first = fill(installer, 1);
    const second = fill(first, 2);
    expect([check(first).at, check(second).at]).toEqual([END + 0x600, END + 0x600]);
    for (const file of [first, second])
      expect([check(file).isValid, check(uninstallerOf(file)).isValid]).toEqual([true, true]);
  });

  test("with no uninstaller grows in place, and damage that it had is not hidden", () => {
    const installer = bytes(program(), seal(program(), 0, stored([script])));
    const { file, output } = grown(installer);
    expect([file.sections.length, check(output).isValid]).toEqual([2, true]);
    expect(check(grown(patched(installer, END + 40, "!")).output).isValid).toBe(false);
  });

  test("whose data cannot be read is refused by name", () => {
    const installer = bytes(program(), seal(program(), 0, zeros(64).fill(0xff)));
    expect(() => grown(installer)).toThrow(refusal("payload", "NSIS"));
    expect(check(grown(installer, { force: true }).output).isValid).toBe(true);
  });
});
