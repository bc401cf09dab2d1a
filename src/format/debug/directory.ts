import { enumeration, fileOffset, hex32, rva, timeStamp, u16, u32 } from "../../bytes/fields.js";
import { msg } from "../../bytes/message.js";
import type { Region } from "../../bytes/region.js";
import { type Shape, struct } from "../../bytes/struct.js";
import { debugDirectoryOf } from "../dbg.js";
import { FILE_FLAG, namesOf } from "../headers/flags.js";
import { SectionHeader } from "../headers/layouts.js";
import type { Image } from "../image.js";
import { DEBUG_TYPE, type DebugDetails, readDetails } from "./details.js";

export const DebugDirectoryEntry = struct("IMAGE_DEBUG_DIRECTORY", {
  characteristics: hex32,
  timeDateStamp: timeStamp,
  majorVersion: u16,
  minorVersion: u16,
  type: enumeration(u32, namesOf(DEBUG_TYPE)),
  sizeOfData: u32,
  addressOfRawData: rva,
  pointerToRawData: fileOffset,
});
type DebugDirectoryEntry = Shape<typeof DebugDirectoryEntry>;

export interface DebugEntry extends DebugDirectoryEntry {
  /** The decoded data; null for a type that pekit does not decode, and for lost data. */
  details: DebugDetails | null;
}

/** Whether an entry describes data that went to a .DBG file. Microsoft's splitter left such entries behind. */
export function isStale({ headers, reader }: Image, entry: DebugDirectoryEntry): boolean {
  if (
    !((headers.fileHeader?.characteristics ?? 0) & FILE_FLAG.DEBUG_STRIPPED) ||
    entry.type !== DEBUG_TYPE.COFF
  )
    return false;
  const headersEnd =
    headers.offsets.sectionTable + headers.sectionHeaders.length * SectionHeader.size;
  return (
    entry.pointerToRawData < headersEnd || entry.pointerToRawData + entry.sizeOfData > reader.size
  );
}

/** An entry's data, found by its file pointer because it is often not mapped. */
export function debugDataRegion(image: Image, entry: DebugDirectoryEntry): Region {
  const what = msg`${entry.typeName ?? msg`unknown`} debug data`;
  const offset =
    entry.pointerToRawData ||
    (entry.addressOfRawData && image.map.toOffset(entry.addressOfRawData));
  return image.reader.at(offset || 0, what, offset ? entry.sizeOfData : 0);
}

function readData(image: Image, entry: DebugDirectoryEntry, from: number): DebugDetails | null {
  const { reader } = image;
  if (isStale(image, entry)) {
    reader.warn(
      "stale-debug-entry",
      msg`A COFF debug entry remains although its data was stripped`,
      from,
    );
    return null;
  }
  const data = debugDataRegion(image, entry);
  if (data.size < entry.sizeOfData) {
    if (data.offset === 0)
      reader.warn(
        "stale-debug-entry",
        msg`The ${data.what} has a size but no place in the file`,
        from,
      );
    else reader.error("truncated", msg`The ${data.what} runs past the end of the file`, from);
    if (data.size === 0) return null;
  }
  const details = reader.attempt(() => readDetails(entry.type, data));
  if (!details) data.mark(0, data.size);
  return details;
}

export function readDebugDirectory(image: Image): DebugEntry[] {
  const { reader } = image;
  const entries: DebugEntry[] = [];
  const directory = debugDirectoryOf(image) ?? image.directory("debug", msg`debug directory`);
  if (!directory) return entries;
  const { region } = directory;
  let end =
    region.fit(0, Math.floor(directory.size / DebugDirectoryEntry.size), DebugDirectoryEntry.size) *
    DebugDirectoryEntry.size;
  reader.attempt(() => {
    for (let at = 0; at + DebugDirectoryEntry.size <= end; at += DebugDirectoryEntry.size) {
      const entry = region.read(DebugDirectoryEntry, at);
      entries.push({ ...entry, details: readData(image, entry, region.offset + at) });
      // Some EFI tools count the data in the directory's size.
      const dataAt = entry.pointerToRawData - region.offset;
      if (entry.sizeOfData > 0 && dataAt > at && dataAt < end) {
        reader.warn(
          "debug-directory-size",
          msg`The debug directory's size includes its data`,
          region.offset,
        );
        end = dataAt;
      }
    }
  });
  return entries;
}
