/**
 * An edit that must not move a program's data puts its new section after that data. A note that
 * ends where the section starts tells the data from the padding that the section's alignment needs.
 */
import { chars, u32 } from "../bytes/fields.js";
import type { Extent } from "../bytes/source.js";
import { struct } from "../bytes/struct.js";
import type { Image } from "./image.js";

export const KEPT_MAGIC = "pekit:ov";
export const KeptNote = struct("note of kept data", {
  /** From the data's start to the note's end. */
  distance: u32,
  size: u32,
  /** How many of the data's last bytes are repeated after the sections. */
  repeated: u32,
  magic: chars(8),
});

/** Bytes between two sections that belong to neither. */
export interface Gap extends Extent {
  /** The index of the section after it. */
  before: number;
  /** What a note at its end says. */
  kept: (Extent & { repeated: number }) | null;
}

function readNote({ reader }: Image, start: number, end: number): Gap["kept"] {
  if (end - start <= KeptNote.size) return null;
  const bytes = reader.peek(end - KeptNote.size, KeptNote.size);
  const { distance, size, repeated, magic } = KeptNote.read(bytes, 0);
  const fits = size > 0 && size + KeptNote.size <= distance && distance <= end - start;
  return magic === KEPT_MAGIC && fits ? { offset: end - distance, size, repeated } : null;
}

/** In file order, without those that are only alignment. */
export function readGaps(image: Image): Gap[] {
  const { sectionHeaders, optionalHeader } = image.headers;
  const stored = sectionHeaders
    .map(({ pointerToRawData: offset, sizeOfRawData: size }, index) => ({ offset, size, index }))
    .filter(({ offset, size }) => offset !== 0 && size !== 0 && offset < image.reader.size)
    .sort((a, b) => a.offset - b.offset);
  const gaps: Gap[] = [];
  let end = stored[0]?.offset ?? 0;
  for (const { offset, size, index } of stored) {
    const kept = readNote(image, end, offset);
    if (kept || offset - end >= (optionalHeader?.fileAlignment || 1))
      gaps.push({ offset: end, size: offset - end, before: index, kept });
    end = Math.max(end, offset + size);
  }
  return gaps;
}
