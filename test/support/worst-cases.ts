/** Files of about `size` bytes, built to make a reader do far more work than that. */
import {
  assemblePe,
  bytes,
  padded,
  patched,
  placed,
  repeated,
  sectionHeader,
  u8,
  u16,
  u32,
  withDirectory,
  zeros,
} from "./assemble.js";
import { resEntry, resFile } from "./resource-file.js";
import { debugEntry, OFFSET, RVA, resourceDirectory, SUBDIRECTORY, symbol } from "./specimens.js";

const MOST = 0xffffffff;
/** Control characters, because they are the longest when escaped. */
const longText = (length: number) => bytes(repeated(u8(1), length), [0]);
/** `piece` over and over, in exactly `size` bytes. */
const filled = (piece: Uint8Array, size: number) =>
  padded(repeated(piece, Math.floor(size / piece.length) - 1), size);
const wideDirectory = (count: number, name: number, target: number) =>
  bytes(zeros(12), u16(0, count), repeated(u32(name, target), count));

function sharedResourceLeaves(size: number, type: number, data: Uint8Array) {
  const count = Math.min(0xffff, Math.floor((size - data.length) / 8));
  const leaf = 0x40 + count * 8;
  return withDirectory(
    "resource",
    bytes(
      resourceDirectory(0, type, SUBDIRECTORY + 0x18),
      resourceDirectory(0, 1, SUBDIRECTORY + 0x30),
      wideDirectory(count, 0x409, leaf),
      u32(RVA + leaf + 16, data.length, 0, 0),
      data,
    ),
  );
}

function manySections(
  count: number,
  header: (index: number) => Uint8Array,
  rest: Uint8Array = zeros(0),
) {
  const table = Buffer.concat(Array.from({ length: count }, (_, index) => header(index)));
  return bytes(
    patched(assemblePe({ directories: { import: [RVA, 40] } }), 0x46, u16(count)).subarray(
      0,
      0x138,
    ),
    table,
    rest,
  );
}

export const WORST_CASES: Record<string, (size: number) => Uint8Array> = {
  "resource cycle": (size) =>
    withDirectory(
      "resource",
      padded(wideDirectory(Math.min(0xffff, size / 8 - 2), 1, SUBDIRECTORY), size),
    ),
  "one .res entry over and over": (size) => resFile(repeated(resEntry(16, 1, zeros(0)), size / 32)),
  "a .res name with no end": (size) => resFile(u32(0, MOST), repeated(u16(1), size / 2)),
  "object sections sharing one resource tree": (size) => {
    const [sections, count] = [Math.floor(size / 80), Math.floor(size / 36)];
    const tree = bytes(
      resourceDirectory(0, 10, SUBDIRECTORY + 0x18),
      resourceDirectory(0, 1, SUBDIRECTORY + 0x30),
      wideDirectory(count, 0x409, 0x40 + count * 8),
      u32(0, 4, 0, 0),
    );
    const start = 20 + sections * 40;
    const relocations = start + tree.length;
    const header = u32(0, 0, tree.length, start, relocations, 0, count, 0x40000040);
    return bytes(
      u16(0x8664, sections),
      u32(0, relocations + count * 10, 1, 0),
      repeated(bytes(padded(".rsrc", 8), header), sections),
      tree,
      repeated(bytes(u32(tree.length - 16, 0), u16(3)), count),
      symbol(".rsrc", 0, 1, 0, 3, 0),
      u32(4),
    );
  },
  "shared resource subtrees": (size) => {
    const count = Math.floor(size / 24);
    const step = 16 + count * 8;
    return withDirectory(
      "resource",
      bytes(
        wideDirectory(count, 10, SUBDIRECTORY + step),
        wideDirectory(count, 1, SUBDIRECTORY + 2 * step),
        wideDirectory(count, 0, 3 * step),
        u32(RVA, 4, 0, 0),
      ),
    );
  },
  "resources sharing one long name": (size) => {
    const count = Math.min(0xffff, size / 16);
    const name = 32 + count * 8;
    return withDirectory(
      "resource",
      bytes(
        wideDirectory(count, SUBDIRECTORY + name, name - 16),
        u32(RVA, 4, 0, 0),
        u16(0xffff),
        repeated(u16(1), size / 4),
      ),
    );
  },
  "manifests sharing one long text": (size) =>
    sharedResourceLeaves(size, 24, bytes("<a>", repeated(u8(0x41), size / 2), "</a>")),
  "string blocks sharing one long text": (size) =>
    sharedResourceLeaves(size, 6, repeated(bytes(u16(size / 64), repeated(u16(1), size / 64)), 16)),
  "descriptors sharing one thunk table": (size) =>
    withDirectory(
      "import",
      bytes(
        filled(u32(RVA + size / 2, 0, 0, RVA, RVA + size / 2), size / 2),
        filled(u32(0x80000001), size / 2),
      ),
    ),
  "delay descriptors sharing one thunk table": (size) =>
    withDirectory(
      "delayImport",
      bytes(
        filled(u32(1, RVA, 0, RVA, RVA + size / 2, 0, 0, 0), size / 2),
        filled(u32(0x80000001), size / 2),
      ),
    ),
  "imports sharing one long name": (size) =>
    withDirectory(
      "import",
      placed({
        0: u32(RVA + 0x10000, 0, 0, RVA + 0x40, RVA + 0x10000),
        0x40: longText(60_000),
        0x10000: filled(u32(RVA + 0x40), size),
      }),
    ),
  "a long module name over many imports": (size) =>
    withDirectory(
      "import",
      placed({
        0: u32(RVA + 0x10000, 0, 0, RVA + 0x40, RVA + 0x10000),
        0x40: longText(60_000),
        0x10000: filled(u32(0x80000001), size),
      }),
      {
        directories: { iat: [RVA + 0x10000, size] },
      },
    ),
  "imports of unmapped names": (size) =>
    withDirectory(
      "import",
      placed({ 0: u32(RVA + 0x40, 0, 0, RVA, RVA + 0x40), 0x40: filled(u32(0x70000000), size) }),
    ),
  "exports sharing one long name": (size) => {
    const count = size / 8;
    const names = RVA + 0x10000;
    return withDirectory(
      "export",
      placed({
        0: u32(0, 0, 0, 0, 1, 1, count, RVA + 0x28, names, names + count * 4, RVA + 0x40),
        0x40: longText(60_000),
        0x10000: bytes(repeated(u32(RVA + 0x40), count), zeros(count * 4)),
      }),
    );
  },
  "a name with no end": (size) =>
    withDirectory(
      "export",
      bytes(
        u32(0, 0, 0, 0, 1, 1, size / 8, RVA, RVA + 40, RVA + 40 + size / 2),
        repeated(u32(RVA + 40 + size * 0.75), size / 8),
        zeros(size / 4),
        repeated(u8(0xe9), size / 4),
      ),
      { size: 40 },
    ),
  "symbols sharing one long name": (size) => {
    const count = Math.floor(size / 18);
    return assemblePe({
      symbolTable: [OFFSET, count],
      overlay: bytes(repeated(symbol(4, 0, 1, 0, 2), count), u32(60_005), longText(60_000)),
    });
  },
  "functions sharing one long unwind record": (size) =>
    withDirectory(
      "exception",
      bytes(filled(u32(1, 2, RVA + size), size), u8(1, 0, 255, 0), repeated(u8(0, 0x50), 256)),
      { bits: 64, size },
    ),
  "ARM64 functions sharing many epilogs": (size) =>
    withDirectory(
      "exception",
      bytes(
        filled(u32(1, RVA + size), size),
        u32(1, 0xff0400),
        repeated(u32(0xffc00000), 0x400),
        repeated(u8(1), 1020),
      ),
      { bits: 64, machine: 0xaa64, size },
    ),
  "debug entries sharing one table": (size) =>
    withDirectory(
      "debug",
      bytes(
        filled(debugEntry(3, size / 2, OFFSET + size / 2), size / 2),
        repeated(u8(0xff), size / 2),
      ),
      { size: size / 2 },
    ),
  "nothing but relocations": (size) =>
    withDirectory("baseRelocation", bytes(u32(RVA, size), repeated(u16(0x3004), size / 2 - 4))),
  "65,535 sections": (size) =>
    patched(
      manySections(Math.floor(size / 40), (index) =>
        sectionHeader(".s", 1, RVA * (index + 1), 0x200, 0x200),
      ),
      0x46,
      u16(0xffff),
    ),
  "overlapping sections": (size) =>
    manySections(Math.min(0xffff, Math.floor(size / 40)), (index) =>
      sectionHeader(".s", size, RVA + (index % 7) * 0x200, size, 0x200),
    ),
  "sections sharing one long name": (size) => {
    const count = Math.min(0xffff, Math.floor(size / 40));
    return patched(
      manySections(
        count,
        (index) => sectionHeader("/4", 1, RVA * (index + 1), 0, 0),
        bytes(u32(60_005), longText(60_000)),
      ),
      0x4c,
      u32(0x138 + count * 40),
    );
  },
  "counts of 2^32-1": (size) => {
    const config = padded(u32(0xc0), 0xc0);
    config.set(u32(0x401000, MOST, 0, 0, 0x401000, MOST), 0x40);
    const data = padded(
      placed({
        0: u32(0, 0, 0, 0, 1, MOST, MOST, RVA, RVA, RVA),
        0x40: config,
        0x100: u32(RVA, MOST),
        0x200: repeated(u8(0xff), size / 2),
      }),
      size,
    );
    const everywhere: [number, number] = [RVA + 0x200, MOST];
    const image = assemblePe({
      symbolTable: [OFFSET, MOST],
      sections: [{ data, virtualSize: 0xfff00000 }],
      directories: {
        export: [RVA, MOST],
        loadConfig: [RVA + 0x40, MOST],
        baseRelocation: [RVA + 0x100, MOST],
        certificate: [OFFSET + 0x200, MOST],
        import: everywhere,
        resource: everywhere,
        exception: everywhere,
        debug: everywhere,
        boundImport: everywhere,
        iat: everywhere,
        delayImport: everywhere,
        clr: everywhere,
      },
    });
    return patched(image, 0xb4, u32(MOST));
  },
};
