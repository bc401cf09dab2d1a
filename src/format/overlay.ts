import type { Extent } from "../bytes/source.js";
import { hasMagic } from "../bytes/text.js";
import { symbolTableExtent } from "./coff/symbol-table.js";
import type { DebugEntry } from "./debug/directory.js";
import { CERTIFICATE_ALIGNMENT } from "./directories/certificates.js";
import { dosImageSize, readDosHeader } from "./headers/dos.js";
import { SectionHeader } from "./headers/layouts.js";
import type { Image } from "./image.js";
import { SNIFF_SIZE, sniff } from "./sniff.js";

/** Data after the image that is neither symbols, debug data nor the certificate table. */
export interface Overlay extends Extent {
  /** What it seems to be, such as "ZIP archive". */
  content: string | null;
}

const MAX_PADDING = 0x1000;

/** The file offset at which the headers and the sections' bytes end. */
export function endOfSections({ headers }: Image): number {
  let end = Math.max(
    headers.optionalHeader?.sizeOfHeaders ?? 0,
    headers.offsets.sectionTable + headers.sectionHeaders.length * SectionHeader.size,
  );
  for (const { pointerToRawData, sizeOfRawData } of headers.sectionHeaders) {
    if (pointerToRawData !== 0 && sizeOfRawData !== 0)
      end = Math.max(end, pointerToRawData + sizeOfRawData);
  }
  return end;
}

function peOverlayBounds(image: Image, debug: readonly DebugEntry[]): [start: number, end: number] {
  const { reader } = image;
  const isPadding = (from: number, to: number): boolean =>
    to - from < MAX_PADDING && reader.peek(from, to - from).every((byte) => byte === 0);
  const certificates = image.entry("certificate");
  const known = [
    symbolTableExtent(image),
    certificates && { offset: certificates.virtualAddress, size: certificates.size },
    ...debug.map((entry) => ({ offset: entry.pointerToRawData, size: entry.sizeOfData })),
  ].filter((extent): extent is Extent => extent !== null && extent.size > 0 && extent.offset > 0);

  const sectionsEnd = endOfSections(image);
  let start = sectionsEnd;
  for (const { offset, size } of known.sort((a, b) => a.offset - b.offset)) {
    if (offset > start && !isPadding(start, offset)) break;
    start = Math.max(start, offset + size);
  }
  const isSignedLast =
    certificates &&
    certificates.virtualAddress >= start &&
    certificates.virtualAddress + certificates.size > reader.size - CERTIFICATE_ALIGNMENT;
  const end = isSignedLast ? Math.min(certificates.virtualAddress, reader.size) : reader.size;
  // Linkers pad the file after the symbols or the debug data.
  const isOnlyPadding =
    start > sectionsEnd &&
    end % (image.headers.optionalHeader?.fileAlignment || 1) === 0 &&
    isPadding(start, end);
  return [start, isOnlyPadding ? start : end];
}

export function readOverlay(image: Image, debug: readonly DebugEntry[]): Overlay | null {
  const { reader, headers } = image;
  const dosHeader = headers.format === "dos" ? readDosHeader(image) : null;
  if (!dosHeader && !headers.optionalHeader) return null;
  const [offset, end] = dosHeader
    ? [dosImageSize(dosHeader), reader.size]
    : peOverlayBounds(image, debug);
  if (offset >= end || offset === 0) return null;
  reader.at(offset, "overlay").mark(0, end - offset);
  const head = reader.peek(offset, Math.min(SNIFF_SIZE, end - offset));
  return { offset, size: end - offset, content: hasMagic(head, "MZ") ? "executable" : sniff(head) };
}
