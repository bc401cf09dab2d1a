/**
 * An installer's data is a run of blocks, each after its length: compressed one by one, or as one
 * "solid" stream. If it has an uninstaller, the last two are the icon patches and that one's data.
 */

import { Budget, type Limit } from "../../../bytes/budget.js";
import { blob, hex32, u32 } from "../../../bytes/fields.js";
import { msg } from "../../../bytes/message.js";
import type { ByteSource } from "../../../bytes/source.js";
import { struct } from "../../../bytes/struct.js";
import { hasMagic } from "../../../bytes/text.js";
import { getU32 } from "../../../bytes/words.js";
import { unbzip2 } from "./bzip2.js";
import { inflate } from "./inflate.js";
import { unlzma } from "./lzma.js";
import { corrupt, PackedInput, Unpacked } from "./streams.js";

export const FirstHeader = struct("firstheader", {
  flags: hex32,
  magic: blob(16),
  scriptSize: u32,
  /** Of this header, the blocks and the CRC. */
  size: u32,
});
export const FLAG = { UNINSTALL: 0x1, NO_CRC: 0x4, FORCE_CRC: 0x8, KNOWN: 0xf } as const;
export const NSIS_MAGIC = "\xef\xbe\xad\xdeNullsoftInst";

/** Bytes that the installer writes over its copy of the stub. */
export interface StubPatch {
  offset: number;
  bytes: Uint8Array;
}

type Decoder = (input: PackedInput) => Iterable<Uint8Array>;
/** Gives up to `limit` of a block's first bytes. */
type Block = (limit: number) => Uint8Array;

const COMPRESSED = 0x80000000;
/** Real installers stay far below this; LZMA can reach thousands. */
const MAX_RATIO = 1000;
const UNPACKED: Limit = {
  floor: 64 << 20,
  perByte: MAX_RATIO,
  message: msg`it unpacks to over ${MAX_RATIO} times its size`,
};

function isLzma(head: Uint8Array): boolean {
  return head[0] === 0x5d && head[1] === 0 && head[2] === 0 && head[5] === 0;
}

function decoderFor(head: Uint8Array): Decoder {
  if (isLzma(head)) return unlzma;
  return head[0] === 0x31 && (head[1] ?? 0) < 14 ? unbzip2 : inflate;
}

function lastSeparateBlocks(source: ByteSource, start: number, end: number): Block[] {
  const decode = decoderFor(source.read(start + 4, 8));
  const input = new PackedInput(source, start, end);
  let blocks: Block[] = [];
  while (input.remaining > 0) {
    const word = input.u32();
    const size = word % COMPRESSED;
    const from = end - input.remaining;
    input.skip(size);
    const block: Block = (limit) =>
      word === size
        ? source.read(from, Math.min(size, limit))
        : new Unpacked(decode(new PackedInput(source, from, from + size))).take(limit);
    blocks = [...blocks.slice(-1), block];
  }
  return blocks;
}

function lastSolidBlocks(
  source: ByteSource,
  start: number,
  end: number,
  scriptSize: number,
  keep: number,
): Block[] {
  const decode = decoderFor(source.read(start, 8));
  const stream = new Unpacked(decode(new PackedInput(source, start, end)));
  const budget = new Budget(UNPACKED, end - start);
  let blocks: Block[] = [];
  for (let head = stream.take(4); head.length > 0; head = stream.take(4)) {
    const size = getU32(head, 0);
    if (blocks.length === 0 && size !== scriptSize) throw corrupt(msg`its compression is unknown`);
    budget.spend(size + 256);
    const bytes = stream.take(Math.min(size, keep));
    if (bytes.length + stream.skip(size - bytes.length) < size) throw corrupt(msg`it is cut off`);
    blocks = [...blocks.slice(-1), (limit) => bytes.subarray(0, limit)];
  }
  return blocks;
}

/** Sizes and offsets with their bytes, up to a size of zero; none if the block is something else. */
function parsePatches(block: Uint8Array, stubSize: number): StubPatch[] {
  const patches: StubPatch[] = [];
  for (let at = 0; at + 4 <= block.length; ) {
    const size = getU32(block, at);
    if (size === 0) return patches;
    const offset = getU32(block, at + 4);
    if (offset + size > stubSize) break;
    patches.push({ offset, bytes: block.subarray(at + 8, at + 8 + size) });
    at += 8 + size;
  }
  return [];
}

/** None for an installer that makes no uninstaller from its stub. Throws "damaged" if it cannot tell. */
export function readUninstallerPatches(source: ByteSource, offset: number): StubPatch[] {
  const { flags, scriptSize, size } = FirstHeader.read(source.read(offset, FirstHeader.size), 0);
  if (flags & FLAG.UNINSTALL) return [];
  if (flags & ~FLAG.KNOWN) throw corrupt(msg`it has flags that NSIS itself does not set`);
  const hasCrc = !(flags & FLAG.NO_CRC) || (flags & FLAG.FORCE_CRC) !== 0;
  const start = offset + FirstHeader.size;
  const end = offset + size - (hasCrc ? 4 : 0);
  if (offset + size > source.size || end < start + 12) throw corrupt(msg`it is cut off`);

  const head = source.read(start, 12);
  const first = getU32(head, 0);
  const isSeparate =
    first === scriptSize ||
    (!isLzma(head) && head[3] === 0x80 && first - COMPRESSED <= end - start);
  const keep = 2 * offset;
  const [patches, uninstaller] = isSeparate
    ? lastSeparateBlocks(source, start, end)
    : lastSolidBlocks(source, start, end, scriptSize, keep);
  const header = uninstaller?.(FirstHeader.size);
  if (!patches || !header || !hasMagic(header, NSIS_MAGIC, 4)) return [];
  return parsePatches(patches(keep), offset);
}
