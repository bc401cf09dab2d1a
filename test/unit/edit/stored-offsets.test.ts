/** Programs that store where their data lies. Each layout is as its maker's source has it. */
import { describe, expect, test } from "vitest";
import { edit, rebase, splitDebug } from "../../../src/edit/index.js";
import { parse } from "../../../src/index.js";
import {
  assemblePe,
  bytes,
  type PeSpec,
  padded,
  patched,
  u16,
  u32,
  u64,
  zeros,
} from "../../support/assemble.js";
import { CODE, edited, grown, LONG, program, refusal, sound, tree } from "./support.js";

/** Where `holding` puts the section's bytes, and the data. */
const FIELD = 0x800;
const END = 0xa00;
const DATA = bytes("\x01payload".repeat(100));
const GZIP = bytes("\x1f\x8b\x08", DATA);
const SEVEN_ZIP = bytes("7z\xbc\xaf\x27\x1c", zeros(6), u64(800, 0), zeros(4), DATA);
const CERTIFICATE = bytes(u32(16), u16(0x200, 2), "PKCS#7..");

const holding = (data: Uint8Array, overlay: Uint8Array, spec: PeSpec = {}, name = ".reloc") =>
  program({ ...spec, sections: [{ name, data }], overlay });
const word = (data: Uint8Array, at: number) => Buffer.from(data).readUInt32LE(at);
const slice = (data: Uint8Array, at: number, size: number) => data.subarray(at, at + size);
const twice = (input: Uint8Array) => {
  const first = grown(input);
  return [first, edited(first.output, (editor) => editor.setString(1, LONG))];
};
const sectionOffset = (output: Uint8Array, name: string) =>
  parse(output).sections.find((section) => section.name === name).pointerToRawData;

function zip(origin: number, comment: Uint8Array = bytes()) {
  const local = bytes("PK\x03\x04", zeros(22), u16(1, 0), "a");
  const central = bytes("PK\x01\x02", zeros(24), u16(1, 0, 0), zeros(8), u32(origin), "a");
  const end = bytes("PK\x05\x06", u16(0, 0, 1, 1), u32(central.length, origin + local.length));
  return bytes(local, central, end, u16(comment.length), comment);
}

/** The offset of the first member, as a reader that starts from the end of the file finds it. */
function firstMember(file: Uint8Array) {
  const end = file.length - 22;
  expect(slice(file, end, 4)).toEqual(bytes("PK\x05\x06"));
  const directory = end - word(file, end + 12);
  return directory - word(file, end + 16) + word(file, directory + 42);
}

describe("an offset in the image", () => {
  test.each([
    ["32 bits", holding(bytes("x", u32(END), "x"), DATA)],
    ["64 bits", holding(u64(END), DATA)],
    ["the DOS header", patched(holding(u32(1), DATA), 0x28, u32(END))],
    ["a resource", patched(holding(u32(1), DATA), 0x658, u32(END))],
    ["an archive that has no stub of its own", holding(u32(END), GZIP)],
  ])("keeps the data in place, edit after edit, and says that this is a guess: %s", (_, input) => {
    const results = twice(input);
    for (const { output, file } of results) {
      expect(slice(output, END, input.length - END)).toEqual(input.subarray(END));
      expect(file.overlay).toEqual(parse(input).overlay);
      // In case the match was chance, and the program reads the end of its file.
      expect(output.subarray(END - input.length)).toEqual(input.subarray(END));
    }
    expect(results.map(({ warnings }) => warnings)).toEqual([["overlay-kept"], []]);
  });

  test("is found across the seam of two reads", () => {
    const size = 0x110000;
    const end = FIELD + size;
    // The search starts again after the resource tree, and reads a megabyte at a time.
    const input = patched(holding(zeros(size), DATA), 0x658 + 0x100000 - 2, u32(end));
    expect(grown(input).file.overlay.offset).toBe(end);
  });

  test("may point past padding", () => {
    const { output } = grown(holding(u32(0x1000), bytes(zeros(0x1000 - END), DATA)));
    expect(slice(output, 0x1000, DATA.length)).toEqual(DATA);
  });

  test("is not looked for in a table of RVAs", () => {
    const spec = { directories: { baseRelocation: [0x3000, 8] } } satisfies PeSpec;
    expect(grown(holding(u32(END, 8), DATA, spec)).warnings).toEqual(["overlay-moved"]);
  });

  test.each([".symtab", ".debug_x"])("is not looked for in %s", (name) => {
    expect(grown(holding(u32(END), DATA, {}, name)).warnings).toEqual(["overlay-moved"]);
  });

  test("may point past a header, to a ZIP archive", () => {
    const header = bytes("title=My setup\r\n");
    const { output } = grown(holding(u32(END + header.length), bytes(header, zip(0))));
    expect(slice(output, END + header.length, 4)).toEqual(bytes("PK\x03\x04"));
  });

  test("lets the headers grow into what the old resources leave", () => {
    const sections = [
      CODE,
      { name: ".rsrc", data: tree(0x2000) },
      ...Array(15).fill({ data: u32(0x2600) }),
    ];
    const input = assemblePe({
      sections,
      directories: { resource: [0x2000, tree(0).length] },
      overlay: SEVEN_ZIP,
    });
    const { file, warnings } = grown(input);
    expect([file.optionalHeader.sizeOfHeaders, file.overlay.offset, warnings]).toEqual([
      0x600,
      0x2600,
      [],
    ]);
  });

  test("holds when a signature before the data is removed", () => {
    const spec = { directories: { certificate: [END, 16] } } satisfies PeSpec;
    const input = holding(u32(END + 16), bytes(CERTIFICATE, DATA), spec);
    const unsigned = edited(input, (editor) => editor.removeSignature()).output;
    expect(unsigned.subarray(END)).toEqual(bytes(zeros(16), DATA));
    for (const output of [grown(unsigned).output, rebase(input, 0x500000n).bytes()])
      expect(slice(output, END + 16, DATA.length)).toEqual(DATA);
  });

  test("holds when the symbols before the data are split off", () => {
    const symbol = bytes(padded("f", 8), u32(0), u16(1, 0x20), [2, 0]);
    const symbols = bytes(...Array(10).fill(symbol), u32(4));
    const at = END + symbols.length;
    const input = holding(u32(at), bytes(symbols, DATA), { symbolTable: [END, 10] }, ".rdata");
    for (const file of [input, grown(input).output]) {
      const output = splitDebug(file, "a.dbg").image.bytes();
      expect([sound(output).symbols, slice(output, at, DATA.length)]).toEqual([[], DATA]);
    }
  });

  test("belongs to the program, whatever marks a program that it carries has", () => {
    const inner = bytes("MZ", DATA, "MEI\x0c\x0b\x0a\x0b\x0e", zeros(80));
    expect(grown(holding(u32(END), inner)).file.overlay.offset).toBe(END);
  });
});

describe("a match that may be chance", () => {
  test.each([0, END])("leaves a ZIP archive that is found both ways: origin %i", (origin) => {
    const archive = zip(origin);
    for (const { output, file, warnings } of twice(holding(u32(END), archive))) {
      expect([slice(output, END, archive.length), firstMember(output)]).toEqual([archive, END]);
      expect(file.overlay).toEqual({ offset: END, size: archive.length, content: "ZIP archive" });
      expect(warnings).toEqual([]);
    }
  });

  test("does so for a ZIP archive that was signed between two edits", () => {
    const first = grown(holding(u32(END), zip(END))).output;
    const unsigned = padded(first, Math.ceil(first.length / 8) * 8);
    const signed = bytes(patched(unsigned, 0xd8, u32(unsigned.length, 16)), CERTIFICATE);
    const { output, file, warnings } = edited(signed, (editor) => editor.setString(1, LONG));
    expect(firstMember(output.subarray(0, first.length - unsigned.length))).toBe(END);
    expect([file.overlay.offset, warnings]).toEqual([END, ["signature-removed"]]);
  });

  test("leaves data that ends in its length at the end too", () => {
    const data = bytes(DATA, u32(DATA.length), "TAIL");
    for (const { output, warnings } of twice(holding(u32(END), data))) {
      expect([slice(output, END, data.length), output.subarray(-data.length)]).toEqual([
        data,
        data,
      ]);
      expect(warnings).toEqual([]);
    }
  });

  test("raises no alarm for a 7-Zip archive, and does not count in 7-Zip's own stub", () => {
    const { file, warnings } = grown(holding(u32(END), SEVEN_ZIP));
    expect([file.overlay.offset, warnings]).toEqual([END, []]);
    const stub = edit(holding(u32(0), bytes()))
      .setVersionString("InternalName", "7z.sfx")
      .finish()
      .bytes();
    const marked = patched(stub, sectionOffset(stub, ".reloc"), u32(stub.length));
    const settings = bytes(";!@Install@!UTF-8!", SEVEN_ZIP);
    for (const input of [bytes(marked, SEVEN_ZIP), holding(u32(END), settings)]) {
      const moved = grown(input);
      expect([moved.output.subarray(-DATA.length), moved.warnings]).toEqual([DATA, []]);
    }
  });

  test("inside an archive does not count", () => {
    const archive = patched(patched(SEVEN_ZIP, 40, u32(END)), SEVEN_ZIP.length - 4, u32(END));
    const { output, warnings } = grown(holding(u32(1), archive));
    expect([output.subarray(-archive.length), warnings]).toEqual([archive, []]);
  });
});

test.each([
  ["its head", bytes("HEAD", u32(END), DATA, zeros(5000))],
  ["its tail", bytes(DATA, zeros(5000), u64(END), "TAIL")],
  ["its tail, big-endian", bytes(DATA, u64(END).reverse())],
  ["a trailer after an archive", bytes(SEVEN_ZIP, u32(END), "TAIL")],
  ["a ZIP archive's comment", zip(0, u32(END))],
  ["a header before a ZIP archive", bytes(u32(END), zip(0))],
])("data with its own offset takes what fits, and refuses more unless forced: %s", (_, data) => {
  const input = holding(u32(1), data);
  expect(edited(input, (editor) => editor.setString(1, "fits")).output.subarray(END)).toEqual(data);
  expect(() => grown(input)).toThrow(refusal("payload", "holds its own file offset"));
  expect(grown(input, { force: true }).warnings).toEqual(["payload"]);
});

test("data that was kept with no note, as earlier versions did, shows and stays", () => {
  const { output } = grown(holding(u32(END), DATA));
  const old = patched(
    output.subarray(0, -DATA.length),
    sectionOffset(output, ".rsrc") - 20,
    zeros(20),
  );
  expect(parse(old).overlay).toEqual({ offset: END, size: 0x400, content: null });
  const again = edited(old, (editor) => editor.setString(1, LONG));
  expect(slice(again.output, END, DATA.length)).toEqual(DATA);
});

describe("a known format moves, with its offsets:", () => {
  /** `build` lays the data out for an offset. It must come out as if it had been built there. */
  function follows(
    build: (offset: number) => Uint8Array,
    field = (_: number) => u32(1),
    name = ".data",
  ) {
    for (const { output, file, warnings } of twice(holding(field(END), build(END), {}, name))) {
      const { offset } = file.overlay;
      expect(offset).toBeGreaterThan(END);
      expect([output.subarray(offset), warnings]).toEqual([build(offset), []]);
      expect(slice(output, sectionOffset(output, name), field(0).length)).toEqual(field(offset));
    }
  }

  test("Velopack", () => {
    const mark = Buffer.from(
      "94f0b17b6893e02937eb34ef53aae7d42b54f5707ef5d6f57854983e5e94ed7d",
      "hex",
    );
    follows(
      () => zip(0),
      (offset) => bytes(u64(offset, zip(0).length), mark),
    );
  });

  test("OCRA", () => follows((offset) => bytes(DATA, u32(offset), [0x41, 0xb6, 0xba, 0x4e])));

  test("Bun 1.2", () =>
    follows((offset) => bytes(DATA, "\n---- Bun! ----\n", u64(offset + DATA.length + 24))));

  const CABINET = padded("MSCF", 45);
  const burn = (stubSize: number, signature = u32(0, 0, 0)) =>
    bytes(
      u32(0xf14300, 2),
      zeros(16),
      u32(stubSize),
      signature,
      u32(1, 2, CABINET.length, DATA.length),
    );

  test("WiX Burn", () => follows(() => bytes(CABINET, DATA), burn, ".wixburn"));

  test("WiX Burn, which loses the signature of its engine with its own", () => {
    const header = burn(END, u32(0x1234, END + 48, 16));
    const engine = bytes(padded(CABINET, 48), CERTIFICATE);
    const spec = {
      directories: { certificate: [END + engine.length + DATA.length, 16] },
    } satisfies PeSpec;
    const input = holding(header, bytes(engine, DATA, CERTIFICATE), spec, ".wixburn");
    const { output, file, warnings } = grown(input);
    const { offset } = file.overlay;
    expect(output.subarray(offset)).toEqual(bytes(CABINET, DATA));
    expect(slice(output, sectionOffset(output, ".wixburn"), header.length)).toEqual(burn(offset));
    expect(warnings).toEqual(["signature-removed"]);
    const unsigned = edited(input, (editor) => editor.removeSignature()).output;
    expect(unsigned.subarray(FIELD)).toEqual(input.subarray(FIELD, -16));
  });

  const entry = (offset: number) => bytes(u32(8), "res://ab", u64(offset, 4), zeros(16));
  const pack = (...parts: Uint8Array[]) =>
    bytes(padded(bytes("GDPC", ...parts), 500), u64(500), "GDPC");
  describe.each([
    [
      "3",
      (at: number) => pack(u32(1, 3, 5, 0), zeros(64), u32(2), entry(at + 300), entry(at + 304)),
    ],
    ["4.0", (at: number) => pack(u32(2, 4, 0, 0, 0), u64(at + 300))],
    ["4.3", () => pack(u32(2, 4, 3, 0, 2), u64(300))],
    ["4.5", () => pack(u32(3, 4, 5, 0, 2), u64(300, 400))],
  ])("Godot %s", (_, build) => {
    test("after the sections", () => follows(build));

    test("in a section that ends the file", () => {
      const input = program({ sections: [{ name: "pck", data: build(FIELD), virtualSize: 8 }] });
      for (const { output, warnings } of twice(input)) {
        const offset = sectionOffset(output, "pck");
        expect([output.subarray(offset), warnings]).toEqual([build(offset), []]);
      }
    });
  });
});

test("the search reads the image and the ends of the data, and not what lies between", () => {
  const image = holding(u32(1), DATA);
  let read = 0;
  const source = {
    size: 2 ** 30,
    read(offset: number, length: number) {
      read += length;
      return padded(image.subarray(offset, offset + length), length);
    },
  };
  edit(source).setVersionString("Comments", LONG).finish();
  expect(read).toBeLessThan(4 << 20);
});
