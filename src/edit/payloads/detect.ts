/** Recognises what a program keeps in its own file, by the marks that its maker leaves. */
import { chunks, type Extent } from "../../bytes/source.js";
import { findMagic, hasMagic } from "../../bytes/text.js";
import { getU64 } from "../../bytes/words.js";
import { RESOURCE_TYPE } from "../../format/directories/resources.js";
import type { Overlay } from "../../format/overlay.js";
import { type ImageFile, isStored, isZeros, rawExtent, sourceOf } from "../image-file.js";
import { detectNsis } from "./nsis.js";
import type { Payload, Pin } from "./payload.js";
import { detectZip } from "./zip.js";

const TAIL_SIZE = 4096;
const GAP_PROBE_SIZE = 4096;
const INNO_TABLE_ID = 11111;
const INNO_HEADER_OFFSET = 0x30;
/** The start of a mark in .NET's host program. The bundle's offset comes just before it. */
const BUNDLE_MARK = "\x8b\x12\x02\xb9\x6a\x61\x20\x38\x72\x7b\x93\x02\x14\xd7\xa0\x32";
const PYINSTALLER_COOKIE = "MEI\x0c\x0b\x0a\x0b\x0e";
/** Their readers search for the start, or count back from the end. */
const SELF_LOCATING = /archive|^executable$/;

function pin(
  kind: string,
  canBeFollowed: boolean,
  advice: string = "edit the program that it is built from",
): Pin {
  return { kind, canBeFollowed, advice };
}

const PINS = {
  inno: pin("an Inno Setup installer", true, "set this in the installer's script"),
  dotNet: pin("a .NET single-file application", true, "set this in the project file"),
  pkg: pin("a program made by pkg", true),
  between: pin("a program with data between its sections", true),
  // Its engine runs from a copy of the file that ends with the payload.
  burn: pin("a WiX Burn bundle", false, "set this in the bundle's source"),
  // These look for a trailer at the end of the file.
  innoUninstaller: pin("an Inno Setup uninstaller", false, "set this in the installer's script"),
  godot: pin("a Godot game with an embedded pack", false, "edit the export template instead"),
  deno: pin("a program made by an early Deno", false),
  bun: pin("a program made by an early Bun", false),
} as const;

function search(file: ImageFile, { offset, size }: Extent, mark: string): number | null {
  let start = offset;
  for (const chunk of chunks(sourceOf(file), offset, size)) {
    const at = findMagic(chunk, mark);
    if (at >= 0) return start + at;
    start += chunk.length;
    const seam = Math.max(offset, start - mark.length);
    const across = findMagic(file.read(seam, 2 * mark.length), mark);
    if (across >= 0) return seam + across;
  }
  return null;
}

/** Kinds that a section of their own gives away. */
function detectBySection(file: ImageFile): Payload | null {
  const { overlay, sections } = file;
  if (overlay && sections.some(({ name }) => name === ".wixburn"))
    return { offset: overlay.offset, pin: PINS.burn };
  const offset = sections.find(({ name }) => name === "pck")?.pointerToRawData;
  return offset && hasMagic(file.read(offset, 4), "GDPC") ? { offset, pin: PINS.godot } : null;
}

function isInnoLoader(file: ImageFile): boolean {
  return file.resources.some(
    ({ type, name, offset }) =>
      type === RESOURCE_TYPE.RCDATA &&
      name === INNO_TABLE_ID &&
      offset !== null &&
      hasMagic(file.read(offset, 6), "rDlPtS"),
  );
}

function isDotNetBundle(file: ImageFile, overlay: Overlay): boolean {
  const mark = search(file, { offset: 8, size: overlay.offset - 8 }, BUNDLE_MARK);
  return mark !== null && getU64(file.read(mark - 8, 8), 0) !== 0n;
}

function detectInOverlay(file: ImageFile, overlay: Overlay): Payload {
  const { offset, size, content } = overlay;
  const tailSize = Math.min(size, TAIL_SIZE);
  const tail = file.read(offset + size - tailSize, tailSize);
  const endsIn = (mark: string, within: number): boolean =>
    findMagic(tail.subarray(Math.max(0, tail.length - within)), mark) >= 0;
  const innoHeader = file.read(INNO_HEADER_OFFSET, 4);

  const nsis = detectNsis(file, overlay);
  if (nsis) return nsis;
  if (isInnoLoader(file) || hasMagic(innoHeader, "Inno") || content === "Inno Setup data")
    return { offset, pin: PINS.inno };
  if (hasMagic(innoHeader, "InUn")) return { offset, pin: PINS.innoUninstaller };
  // A signer pads the file to a multiple of 8.
  if (endsIn("GDPC", 4 + 7)) return { offset, pin: PINS.godot };
  if (endsIn("d3n0l4nd", 64)) return { offset, pin: PINS.deno };
  if (endsIn("---- Bun! ----", 64)) return { offset, pin: PINS.bun };
  if (endsIn(PYINSTALLER_COOKIE, TAIL_SIZE)) return { offset };
  if (isDotNetBundle(file, overlay)) return { offset, pin: PINS.dotNet };
  const zip = detectZip(file, overlay);
  if (zip) return zip;
  const isArchive = SELF_LOCATING.test(content ?? "");
  if (!isArchive && search(file, { offset: 0, size: file.size }, "PAYLOAD_POSITION") !== null)
    return { offset, pin: PINS.pkg };
  const isPlain = isArchive || (size === tailSize && isZeros(tail));
  const repair: Payload["repair"] = (rewrite, placement) => {
    if (isPlain || placement.moved(offset) === offset) return;
    rewrite.warn(
      "overlay-moved",
      `the ${size} bytes after its sections are of no known kind, and have moved; a program that stores their offset will not find them`,
    );
  };
  return { offset, repair };
}

/** Data that an earlier edit kept in place lies between two sections. */
function detectBetweenSections(file: ImageFile): Payload | null {
  const stored = file.sections
    .filter(isStored)
    .map(rawExtent)
    .sort((a, b) => a.offset - b.offset);
  const { fileAlignment } = file.optionalHeader;
  let end = stored[0]?.offset ?? 0;
  let found: number | null = null;
  for (const { offset, size } of stored) {
    const gap = offset - end;
    if (gap >= fileAlignment && (gap > GAP_PROBE_SIZE || !isZeros(file.read(end, gap))))
      found = end;
    end = Math.max(end, offset + size);
  }
  return found === null ? null : { offset: found, pin: PINS.between };
}

export function detectPayload(file: ImageFile): Payload | null {
  const { overlay } = file;
  return (
    detectBySection(file) ??
    (overlay ? detectInOverlay(file, overlay) : detectBetweenSections(file))
  );
}
