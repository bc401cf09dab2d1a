import type { Rva } from "../bytes/fields.js";
import { alignUp } from "../bytes/words.js";
import { SECTION_FLAG } from "../format/headers/flags.js";
import { isStored, isZeros } from "./image-file.js";
import { addSection, READ_ONLY_DATA } from "./new-section.js";
import { zerosPiece } from "./output.js";
import type { PlannedSection } from "./plan.js";
import type { Rewrite } from "./rewrite.js";
import type { Placement, Splice } from "./splices.js";

export interface MappedRoom {
  rva: Rva;
  offsetIn(placement: Placement): number;
}

const KIND =
  READ_ONLY_DATA | SECTION_FLAG.MEM_WRITE | SECTION_FLAG.MEM_EXECUTE | SECTION_FLAG.MEM_DISCARDABLE;

function hasSlack({ file, image }: Rewrite, section: PlannedSection, size: number): boolean {
  const { virtualAddress, virtualSize, sizeOfRawData, pointerToRawData, characteristics } = section;
  const start = alignUp(virtualSize, 4);
  const limit = Math.min(sizeOfRawData, alignUp(virtualSize, file.optionalHeader.sectionAlignment));
  return (
    (characteristics & KIND) === READ_ONLY_DATA &&
    // Other tools rebuild the resource section without looking for anything else in it.
    image.entry("resource")?.virtualAddress !== virtualAddress &&
    isStored(section) &&
    start + size <= limit &&
    file.rvaToOffset(virtualAddress + start) === pointerToRawData + start &&
    isZeros(file.read(pointerToRawData + virtualSize, start + size - virtualSize))
  );
}

/** Finds `size` bytes that have an RVA: in a read-only section's padding, or else in a new section. */
export function reserveMapped(rewrite: Rewrite, size: number, sectionName: string): MappedRoom {
  const host = rewrite.sections.find((section) => hasSlack(rewrite, section, size));
  if (!host) {
    const { virtualAddress, content } = addSection(rewrite, sectionName, [zerosPiece(size)]);
    return { rva: virtualAddress, offsetIn: (placement) => placement.startOf(content as Splice) };
  }
  const start = alignUp(host.virtualSize, 4);
  host.virtualSize = start + size;
  return {
    rva: host.virtualAddress + start,
    offsetIn: (placement) => placement.moved(host.pointerToRawData + start),
  };
}
