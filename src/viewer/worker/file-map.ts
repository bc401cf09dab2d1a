/** Where each piece of a file lies, on disk and in memory. */
import { accessOf } from "../../analysis/summary.js";
import { type Message, msg, type Text } from "../../bytes/message.js";
import type { Extent } from "../../bytes/source.js";
import { type Executable, imageOf } from "../../executable/executable.js";
import { HEADERS } from "../../format/address-map.js";
import { symbolTableExtent } from "../../format/coff/symbol-table.js";
import { SectionHeader } from "../../format/headers/layouts.js";
import { sectionExtent } from "../../format/sections.js";

export interface MapPiece {
  name: Text;
  /** Its index in the section table; null for the other pieces. */
  section: number | null;
  /** As "r-x". */
  access: string;
  inFile: Extent | null;
  /** `offset` is an RVA here. */
  inMemory: Extent | null;
}

export interface FileMap {
  pieces: MapPiece[];
  /** The small sections that were left out of a file with very many. */
  omitted: number;
  /** 0 for a file that is not laid out in memory. */
  imageSize: number;
}

const MAX_SECTIONS = 96;

export function mapOf(file: Executable): FileMap {
  const image = imageOf(file);
  const { segments } = image.map;
  const inMemory = new Map(
    segments.map(({ section, rva, size }) => [section, { offset: rva, size }]),
  );
  const clipped = (offset: number, size: number): Extent | null =>
    size > 0 && offset < file.size ? { offset, size: Math.min(size, file.size - offset) } : null;
  const other = (name: Message, extent: Extent | null): MapPiece[] => {
    const inFile = extent && clipped(extent.offset, extent.size);
    return inFile ? [{ name, section: null, access: "", inFile, inMemory: null }] : [];
  };
  const sections = file.sections.map((section, index): MapPiece => {
    const { offset, size } = sectionExtent(image, section);
    return {
      name: section.name.slice(0, 64),
      section: index,
      access: accessOf(section.characteristics),
      inFile: clipped(offset, size),
      inMemory: inMemory.get(index) ?? null,
    };
  });
  const weight = (piece: MapPiece): number =>
    (piece.inFile?.size ?? 0) + (piece.inMemory?.size ?? 0);
  const kept = new Set(sections.toSorted((a, b) => weight(b) - weight(a)).slice(0, MAX_SECTIONS));
  const tableEnd = image.headers.offsets.sectionTable + sections.length * SectionHeader.size;
  const start =
    sections.length === 0 && !file.optionalHeader
      ? other(file.format === "res" ? msg`Resources` : msg`Image`, {
          offset: 0,
          size: file.overlay?.offset ?? file.size,
        })
      : other(msg`Headers`, { offset: 0, size: file.optionalHeader?.sizeOfHeaders ?? tableEnd });
  const certificates = image.entry("certificate");
  const unmappedDebug = file.debug
    .filter(({ addressOfRawData, pointerToRawData }) => !addressOfRawData && pointerToRawData)
    .slice(0, MAX_SECTIONS);
  const rest = [
    ...unmappedDebug.flatMap(({ typeName, pointerToRawData, sizeOfData }) =>
      other(msg`${typeName ?? msg`unknown`} debug data`, {
        offset: pointerToRawData,
        size: sizeOfData,
      }),
    ),
    ...other(msg`Symbols`, symbolTableExtent(image)),
    ...other(msg`Overlay`, file.overlay),
    ...other(
      msg`Certificates`,
      certificates && { offset: certificates.virtualAddress, size: certificates.size },
    ),
  ].sort((a, b) => (a.inFile?.offset ?? 0) - (b.inFile?.offset ?? 0));
  const last = segments.at(-1);
  return {
    pieces: [
      ...start.map((piece) => ({ ...piece, inMemory: inMemory.get(HEADERS) ?? null })),
      ...sections.filter((piece) => kept.has(piece)),
      ...rest,
    ],
    omitted: sections.length - kept.size,
    imageSize: last ? last.rva + last.size : 0,
  };
}
