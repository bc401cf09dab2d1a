/** The bytes that differ between two builds of the same source: time stamps, checksum, PDB id and signature. */
import type { Placement } from "../../bytes/region.js";
import type { Extent } from "../../bytes/source.js";
import { type Executable, imageOf } from "../../executable/executable.js";
import { Nb10, Rsds } from "../../format/debug/codeview.js";
import { debugDataRegion } from "../../format/debug/directory.js";
import { DirectoryEntry, OptionalHeader } from "../../format/headers/layouts.js";
import { endOfSections } from "../../format/overlay.js";
import { observe } from "../placements.js";

const STAMPED_PARTS = [
  "imports",
  "delayImports",
  "boundImports",
  "exports",
  "resources",
  "debug",
  "loadConfig",
] as const;
const CHECKSUM_SIZE = 4;

/** Every field that a layout declares to be a time. */
function timeStamps(file: Executable): Extent[] {
  const stamps: Extent[] = [];
  const collect = ({ layout, offset, size }: Placement): void => {
    for (const field of layout?.fields ?? []) {
      if (!layout || field.type.meaning !== "time") continue;
      for (let at = offset; at < offset + size; at += layout.size)
        stamps.push({ offset: at + field.offset, size: field.type.size });
    }
  };
  const observed = observe(file, collect);
  for (const part of STAMPED_PARTS) void observed[part];
  return stamps;
}

function pdbIds(file: Executable): Extent[] {
  return file.debug.flatMap((entry) => {
    const { details } = entry;
    const { offset, size } = debugDataRegion(imageOf(file), entry);
    // These two hold hashes of the build and of its PDB, from which the id is taken.
    if (details?.kind === "repro" || details?.kind === "pdb-checksum") return { offset, size };
    if (details?.kind !== "codeview" || details.age === null) return [];
    const [start, end] =
      details.guid === null
        ? [Nb10.offsetOf("timeDateStamp"), Nb10.size]
        : [Rsds.offsetOf("guid"), Rsds.size];
    return { offset: offset + start, size: end - start };
  });
}

function strongName(file: Executable): Extent[] {
  const { strongNameSignatureRva: rva = 0, strongNameSignatureSize: size = 0 } = file.clr ?? {};
  const offset = rva === 0 ? null : file.rvaToOffset(rva);
  return offset === null ? [] : [{ offset, size }];
}

/** In order, and apart from each other. The certificate table is not among them. */
export function volatileExtents(file: Executable): Extent[] {
  const image = imageOf(file);
  const checksum =
    image.headers.offsets.optionalHeader + OptionalHeader[image.bits].offsetOf("checkSum");
  const extents = [
    { offset: checksum, size: CHECKSUM_SIZE },
    ...file.dataDirectories
      .filter(({ name }) => name === "certificate")
      .map(({ name }) => ({ offset: image.entryOffset(name), size: DirectoryEntry.size })),
    ...timeStamps(file),
    ...pdbIds(file),
    ...strongName(file),
  ].sort((a, b) => a.offset - b.offset);
  const merged: Extent[] = [];
  for (const { offset, size } of extents) {
    const last = merged.at(-1);
    if (last && offset <= last.offset + last.size)
      last.size = Math.max(last.size, offset + size - last.offset);
    else merged.push({ offset, size });
  }
  return merged;
}

/** The certificate table, where it lies after the sections as it must. */
export function certificateTable(file: Executable): Extent | null {
  const image = imageOf(file);
  const entry = image.entry("certificate");
  if (!entry || entry.virtualAddress < endOfSections(image) || file.certificates.length === 0)
    return null;
  return {
    offset: entry.virtualAddress,
    size: Math.min(entry.size, file.size - entry.virtualAddress),
  };
}
