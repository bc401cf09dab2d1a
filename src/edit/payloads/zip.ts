/** A ZIP archive after the image. Its offsets count from its own start, or from the file's. */
import { PekitError } from "../../bytes/errors.js";
import type { Extent } from "../../bytes/source.js";
import { hasMagic } from "../../bytes/text.js";
import { getU16, getU32, getU64, setU32, setU64 } from "../../bytes/words.js";
import type { Executable } from "../../executable/executable.js";
import type { Payload } from "./payload.js";

const END = { magic: "PK\x05\x06", size: 22, directorySize: 12, directory: 16, comment: 20 };
const LOCATOR = { magic: "PK\x06\x07", size: 20, record: 8 };
const END64 = { magic: "PK\x06\x06", directorySize: 40, directory: 48, size: 56 };
const MEMBER = { magic: "PK\x01\x02", size: 46, packed: 20, unpacked: 24, lengths: 28, header: 42 };
const MAX_COMMENT = 0xffff;
/** In a 32-bit field: the value is in a ZIP64 record. */
const ELSEWHERE = 0xffffffff;
const ZIP64_EXTRA = 1;

interface Pointer {
  offset: number;
  size: 4 | 8;
}

function findEnd(file: Executable, { offset, size }: Extent): number | null {
  const length = Math.min(size, END.size + MAX_COMMENT);
  const start = offset + size - length;
  const tail = file.read(start, length);
  for (let at = length - END.size; at >= 0; at--) {
    // A signer may have added up to 7 bytes, or counted the signature as the comment.
    const isLast =
      hasMagic(tail, END.magic, at) && at + END.size + getU16(tail, at + END.comment) > length - 8;
    if (isLast) return start + at;
  }
  return null;
}

function wideOffsetIn(record: Uint8Array, extraStart: number, extraEnd: number): number | null {
  const before = [MEMBER.packed, MEMBER.unpacked].filter((at) => getU32(record, at) === ELSEWHERE);
  for (let at = extraStart; at + 4 <= extraEnd; at += 4 + getU16(record, at + 2)) {
    if (getU16(record, at) === ZIP64_EXTRA) return at + 4 + 8 * before.length;
  }
  return null;
}

function memberPointers(file: Executable, directory: Extent): Pointer[] {
  const pointers: Pointer[] = [];
  for (let at = directory.offset; at < directory.offset + directory.size; ) {
    const head = file.read(at, MEMBER.size);
    if (!hasMagic(head, MEMBER.magic)) break;
    const [name = 0, extra = 0, comment = 0] = [0, 2, 4].map((field) =>
      getU16(head, MEMBER.lengths + field),
    );
    const extraEnd = MEMBER.size + name + extra;
    const wide =
      getU32(head, MEMBER.header) === ELSEWHERE
        ? wideOffsetIn(file.read(at, extraEnd), MEMBER.size + name, extraEnd)
        : null;
    pointers.push(
      wide === null ? { offset: at + MEMBER.header, size: 4 } : { offset: at + wide, size: 8 },
    );
    at += extraEnd + comment;
  }
  return pointers;
}

/** Every field that holds a file offset; none if the archive counts from its own start. */
function absolutePointers(file: Executable, end: number): Pointer[] {
  const record = file.read(end, END.size);
  const pointers: Pointer[] = [];
  let directory = {
    offset: getU32(record, END.directory),
    size: getU32(record, END.directorySize),
  };
  let directoryEnd = end;
  if (directory.offset !== ELSEWHERE) pointers.push({ offset: end + END.directory, size: 4 });
  const locator = file.read(end - LOCATOR.size, LOCATOR.size);
  if (hasMagic(locator, LOCATOR.magic)) {
    directoryEnd = Math.min(Number(getU64(locator, LOCATOR.record)), file.size);
    const wide = file.read(directoryEnd, END64.size);
    if (!hasMagic(wide, END64.magic)) return [];
    directory = {
      offset: Number(getU64(wide, END64.directory)),
      size: Number(getU64(wide, END64.directorySize)),
    };
    pointers.push(
      { offset: end - LOCATOR.size + LOCATOR.record, size: 8 },
      { offset: directoryEnd + END64.directory, size: 8 },
    );
  }
  if (directory.offset + directory.size !== directoryEnd) return [];
  return pointers.concat(memberPointers(file, directory));
}

export function detectZip(file: Executable, overlay: Extent): Payload | null {
  const end = findEnd(file, overlay);
  if (end === null) return null;
  const repair: Payload["repair"] = (_, placement) => {
    const shift = placement.moved(overlay.offset) - overlay.offset;
    if (shift === 0) return;
    for (const { offset, size } of absolutePointers(file, end)) {
      placement.output.update(placement.moved(offset), size, (bytes) => {
        if (size === 8) setU64(bytes, 0, getU64(bytes, 0) + BigInt(shift));
        else if (getU32(bytes, 0) + shift < ELSEWHERE) setU32(bytes, 0, getU32(bytes, 0) + shift);
        else throw new PekitError("too-large", "its ZIP archive would reach past 4 GB");
      });
    }
  };
  return { offset: overlay.offset, repair };
}
