/** MSVC's list of the memory accesses that an x64 emulator must keep in order. The load configuration points to it. */
import { hex32, type Rva, rva, u32, type Va } from "../../bytes/fields.js";
import { type Message, msg } from "../../bytes/message.js";
import { type Layout, type Shape, struct } from "../../bytes/struct.js";
import type { Image } from "../image.js";

export const VolatileHeader = struct("IMAGE_VOLATILE_METADATA", {
  size: u32,
  version: hex32,
  volatileAccessTable: rva,
  volatileAccessTableSize: u32,
  volatileInfoRangeTable: rva,
  volatileInfoRangeTableSize: u32,
});
const Access = struct("IMAGE_VOLATILE_RVA_METADATA", { rva });
const Range = struct("IMAGE_VOLATILE_RANGE_METADATA", { rva, size: u32 });

export interface VolatileMetadata extends Shape<typeof VolatileHeader> {
  /** The instructions whose accesses must stay in order. */
  accesses: Rva[];
  /** The code that `accesses` is complete for. */
  ranges: Shape<typeof Range>[];
}

export function readVolatileMetadata(image: Image, pointer: Va): VolatileMetadata {
  const region = image.atVa(pointer, msg`volatile metadata`, image.entryOffset("loadConfig"));
  const header = region.read(VolatileHeader);
  const table = <T>(layout: Layout<T>, what: Message, at: Rva, size: number): T[] => {
    const read = (): T[] =>
      image.at(at, what, region.offset).table(layout, 0, Math.floor(size / layout.size));
    return (size > 0 ? image.reader.attempt(read) : null) ?? [];
  };
  return {
    ...header,
    accesses: table(
      Access,
      msg`volatile access table`,
      header.volatileAccessTable,
      header.volatileAccessTableSize,
    ).map((access) => access.rva),
    ranges: table(
      Range,
      msg`volatile range table`,
      header.volatileInfoRangeTable,
      header.volatileInfoRangeTableSize,
    ),
  };
}
