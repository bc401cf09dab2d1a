/** The two directories that only RISC machines use. */
import { hex32, type Rva, rva } from "../../bytes/fields.js";
import { msg } from "../../bytes/message.js";
import { type Shape, struct } from "../../bytes/struct.js";
import { decodePadded } from "../../bytes/text.js";
import type { Image } from "../image.js";

const ArchitectureHeader = struct("IMAGE_ARCHITECTURE_HEADER", { mask: hex32, firstEntryRva: rva });
const ArchitectureEntry = struct("IMAGE_ARCHITECTURE_ENTRY", { fixupInstRva: rva, newInst: hex32 });

/** Directory 7, which is reserved today. */
export interface ArchitectureData {
  rva: Rva;
  size: number;
  /** Early linkers put the module's DESCRIPTION here. */
  description: string | null;
  /** On Alpha: instructions to replace on processors that lack a feature. */
  patches: ({ mask: number } & Shape<typeof ArchitectureEntry>)[];
}

const END = 0xffffffff;

export function readArchitecture(image: Image): ArchitectureData | null {
  const directory = image.directory("architecture", msg`architecture data`);
  if (!directory) return null;
  const { region, virtualAddress, size } = directory;
  const data: ArchitectureData = { rva: virtualAddress, size, description: null, patches: [] };
  image.reader.attempt(() => {
    const text = decodePadded(region.bytes(0, Math.min(size, region.size, 256)));
    if (image.machine?.family !== "alpha" || /^[ -~]{4,}$/.test(text)) {
      data.description = region.textWithin(0, size) || null;
      return;
    }
    for (const { mask, firstEntryRva } of region.table(
      ArchitectureHeader,
      0,
      Math.floor(size / ArchitectureHeader.size),
    )) {
      if (firstEntryRva === 0 || firstEntryRva === END) return;
      const entries = image.at(firstEntryRva, msg`architecture entry table`, region.offset);
      for (let at = 0; ; at += ArchitectureEntry.size) {
        const entry = entries.read(ArchitectureEntry, at);
        if (entry.fixupInstRva === END || entry.fixupInstRva === 0) break;
        data.patches.push({ mask, ...entry });
      }
    }
  });
  return data;
}

/** The RVA that the global pointer register holds. */
export function readGlobalPointer(image: Image): Rva | null {
  return image.entry("globalPointer")?.virtualAddress ?? null;
}
