/** Says where two files differ, apart from what differs between any two builds. */

import { joined, msg, type Unworded } from "../../bytes/message.js";
import type { Placement } from "../../bytes/region.js";
import type { Extent } from "../../bytes/source.js";
import type { Executable } from "../../executable/executable.js";
import { CERTIFICATE_ALIGNMENT } from "../../format/directories/certificates.js";
import { fieldAt, observe } from "../placements.js";
import { differingRuns } from "./bytes.js";
import type { Pair } from "./change.js";
import { certificateTable, volatileExtents } from "./volatile.js";

/** Differing bytes that lie close together. Its place is in the new file, unless only the old one has it. */
export interface ByteRange extends Extent {
  /** Which file alone has these bytes; null if both do. */
  onlyIn: "old" | "new" | null;
  rva: number | null;
  section: string | null;
  /** What its first byte belongs to, such as "export name" or "optional header, imageBase". */
  structure: string | null;
}

export interface ByteDifferences {
  /** How many bytes differ. */
  count: number;
  rangeCount: number;
  /** The first 100 ranges. */
  ranges: ByteRange[];
}

type Range = Unworded<ByteRange, "structure">;

const MAX_RANGES = 100;
/** Runs with fewer equal bytes than this between them make one range. */
const MAX_GAP = 16;

/** Only what is volatile in both files is left out, so that neither can hide the other's bytes. */
function intersect([old, current]: Pair<Extent[]>): Extent[] {
  const both: Extent[] = [];
  for (let i = 0, j = 0; ; ) {
    const [a, b] = [old[i], current[j]];
    if (!a || !b) return both;
    const offset = Math.max(a.offset, b.offset);
    const end = Math.min(a.offset + a.size, b.offset + b.size);
    if (end > offset) both.push({ offset, size: end - offset });
    if (end === a.offset + a.size) i++;
    else j++;
  }
}

class Ranges {
  count: number = 0;
  rangeCount: number = 0;
  readonly ranges: Range[] = [];
  private last: Range | null = null;

  add(offset: number, size: number, onlyIn: ByteRange["onlyIn"] = null): void {
    if (size <= 0) return;
    this.count += size;
    const { last } = this;
    const gap = last?.onlyIn === onlyIn ? offset - last.offset - last.size : MAX_GAP;
    if (last && gap >= 0 && gap < MAX_GAP) {
      last.size = offset + size - last.offset;
      return;
    }
    this.last = { offset, size, onlyIn, rva: null, section: null, structure: null };
    if (this.rangeCount++ < MAX_RANGES) this.ranges.push(this.last);
  }
}

/** What lies before the certificate table, and what after it. */
function piecesOf(file: Executable, other: Executable): Pair<Extent> {
  const { offset, size } = certificateTable(file) ?? { offset: file.size, size: 0 };
  // Signing pads a file with zeros, up to the table's alignment.
  const padding = size > 0 && !certificateTable(other) ? offset - other.size : 0;
  const isPadded =
    padding > 0 &&
    padding < CERTIFICATE_ALIGNMENT &&
    file.read(other.size, padding).every((byte) => byte === 0);
  return [
    { offset: 0, size: isPadded ? other.size : offset },
    { offset: offset + size, size: file.size - offset - size },
  ];
}

function comparePiece(
  files: Pair<Executable>,
  [old, current]: Pair<Extent>,
  ignored: readonly Extent[],
  found: Ranges,
): void {
  const common = Math.min(old.size, current.size);
  let from = 0;
  for (const skip of [...ignored, { offset: common, size: 0 }]) {
    const size = Math.min(skip.offset, common) - from;
    for (const run of differingRuns(files, [old.offset + from, current.offset + from], size))
      found.add(current.offset + from + run.offset, run.size);
    from = skip.offset + skip.size;
  }
  found.add(old.offset + common, old.size - common, "old");
  found.add(current.offset + common, current.size - common, "new");
}

function describe(file: Executable, ranges: readonly Range[]): void {
  if (ranges.length === 0) return;
  const smallest = new Map<Range, Placement>();
  observe(file, (placement) => {
    for (const range of ranges) {
      if (range.offset < placement.offset || range.offset >= placement.offset + placement.size)
        continue;
      const isSmaller = placement.size < (smallest.get(range)?.size ?? Number.POSITIVE_INFINITY);
      if (isSmaller) smallest.set(range, placement);
    }
  }).validate();
  for (const range of ranges) {
    const { offset } = range;
    const placement = smallest.get(range);
    const field = placement && fieldAt(placement, offset).field;
    const section = file.sections.find(
      ({ pointerToRawData: start, sizeOfRawData }) =>
        start > 0 && offset >= start && offset < start + sizeOfRawData,
    );
    const resource = file.resources.find(
      (each) => each.offset !== null && offset >= each.offset && offset < each.offset + each.size,
    );
    range.rva = file.offsetToRva(offset);
    range.section = section?.name ?? null;
    if (resource) {
      const { type, typeName, name, language } = resource;
      range.structure = msg`resource ${typeName ?? type}/${name}/${language}`;
    } else if (placement) range.structure = joined([placement.what, field?.name]);
  }
}

export function compareBuilds(files: Pair<Executable>): Unworded<ByteDifferences, "structure"> {
  const [old, current] = files;
  const [before, after] = [piecesOf(old, current), piecesOf(current, old)];
  const ignored = intersect([volatileExtents(old), volatileExtents(current)]);
  const found = new Ranges();
  comparePiece(files, [before[0], after[0]], ignored, found);
  comparePiece(files, [before[1], after[1]], [], found);
  const { count, rangeCount, ranges } = found;
  const inOld = ({ onlyIn }: Range): boolean => onlyIn === "old";
  describe(old, ranges.filter(inOld));
  describe(
    current,
    ranges.filter((range) => !inOld(range)),
  );
  return { count, rangeCount, ranges };
}
