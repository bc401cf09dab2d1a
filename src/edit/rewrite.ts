/**
 * The one writer. A job describes its changes here; `finish` places every part, mends the file
 * pointers, the signature and the payload, and gives a result that streams the bytes it keeps.
 */
import { PekitError } from "../bytes/errors.js";
import { alignUp } from "../bytes/words.js";
import { imageOf } from "../executable/executable.js";
import { PAGE_SIZE } from "../format/address-map.js";
import { checksumOffset } from "../format/checksum.js";
import { CLR_FLAG } from "../format/directories/clr.js";
import {
  DirectoryEntry,
  type DirectoryName,
  FileHeader,
  OptionalHeader,
  SectionHeader,
} from "../format/headers/layouts.js";
import type { Image } from "../format/image.js";
import { endOfSections } from "../format/overlay.js";
import { moveDebugPointers, moveLinePointers } from "./file-pointers.js";
import { damageIn, type ImageFile, isStored, memorySize, sourceOf } from "./image-file.js";
import { zerosPiece } from "./output.js";
import { detectPayload } from "./payloads/detect.js";
import type { Payload } from "./payloads/payload.js";
import { type EditWarning, Result } from "./result.js";
import { removeSignature } from "./signature.js";
import { Placement, type Splice } from "./splices.js";

export interface WriteOptions {
  /** Turns a refusal that protects a payload, a packer or damaged data into a warning. */
  force?: boolean;
}

/** A section as it will be. Its file pointers are still offsets in the input. */
export interface PlannedSection extends SectionHeader {
  /** Its bytes, where they are new. */
  content?: Splice;
}

export interface FinishOptions {
  /** Leaves a checksum of zero, which means "not set", as it is. */
  keepUnsetChecksum?: boolean;
  /** Nothing changes but the signature and the checksum, which no strong name or payload covers. */
  isSealOnly?: boolean;
  isUnsigningAskedFor?: boolean;
}

const MAX_FILE_POINTER = 0xffffffff;
const MAX_IMAGE_SIZE = 0x80000000;
const MAX_FILE_ALIGNMENT = 0x10000;

export class Rewrite {
  readonly file: ImageFile;
  readonly image: Image;
  readonly fileHeader: FileHeader;
  readonly optionalHeader: OptionalHeader;
  readonly sections: PlannedSection[];
  readonly changes: string[] = [];
  readonly warnings: EditWarning[] = [];
  readonly payload: Payload | null;
  /** A new symbol table, for the file header to point to. */
  symbolTable: Splice | null = null;
  private readonly force: boolean;
  private readonly splices: Splice[] = [];
  private readonly patches: ((placement: Placement) => void)[] = [];

  constructor(file: ImageFile, { force = false }: WriteOptions) {
    const damage = damageIn(file, "headers");
    if (damage) throw new PekitError("damaged", `the file is damaged. ${damage}`);
    this.file = file;
    this.image = imageOf(file);
    this.force = force;
    this.fileHeader = { ...file.fileHeader };
    this.optionalHeader = { ...file.optionalHeader };
    this.sections = this.image.headers.sectionHeaders.map((header) => ({ ...header }));
    this.checkAlignments();
    this.payload = detectPayload(file);
    // Windows refuses a file that ends before its last section's padding.
    const missing = endOfSections(this.image) - file.size;
    if (missing > MAX_FILE_ALIGNMENT)
      throw new PekitError("damaged", `the file is damaged: it ends ${missing} bytes early`);
    if (missing > 0) this.splice({ offset: file.size, removed: 0, pieces: [zerosPiece(missing)] });
  }

  /** The input offset at which the sections' bytes end. */
  get endOfSections(): number {
    return Math.min(endOfSections(this.image), this.file.size);
  }

  /** Below page alignment Windows maps the file as it is, so each offset must equal its RVA. */
  get isFlat(): boolean {
    return (
      this.optionalHeader.sectionAlignment < PAGE_SIZE &&
      this.image.headers.sectionHeaders.every(
        (section) => !isStored(section) || section.pointerToRawData === section.virtualAddress,
      )
    );
  }

  /** The first RVA after the last section. */
  get endOfImage(): number {
    const { sizeOfHeaders, sectionAlignment } = this.optionalHeader;
    const end = this.sections.reduce(
      (highest, section) => Math.max(highest, section.virtualAddress + memorySize(section)),
      sizeOfHeaders,
    );
    return alignUp(end, sectionAlignment);
  }

  splice(splice: Splice): Splice {
    this.splices.push(splice);
    return splice;
  }

  /** Runs once everything has its place and the headers are written. */
  patch(apply: (placement: Placement) => void): void {
    this.patches.push(apply);
  }

  setDirectory(name: DirectoryName, virtualAddress: number, size: number): void {
    if (!this.file.dataDirectories.some((directory) => directory.name === name))
      throw new PekitError("no-room", `its optional header has no entry for a ${name} directory`);
    const entry = DirectoryEntry.encode({ virtualAddress, size });
    this.patch(({ output }) => output.write(this.image.entryOffset(name), entry));
  }

  warn(code: string, message: string): void {
    if (!this.warnings.some((warning) => warning.message === message))
      this.warnings.push({ code, message });
  }

  /** Throws, or with `force` only warns. */
  refuse(code: string, reason: string): void {
    if (!this.force) throw new PekitError(code, `${reason} (--force overrides this)`);
    this.warn(code, reason);
  }

  requireUnpacked(): void {
    if (this.payload?.freedom === "none") this.refuse("packed", this.payload.objection);
  }

  finish({ keepUnsetChecksum, isSealOnly, isUnsigningAskedFor }: FinishOptions = {}): Result {
    const { file, payload } = this;
    removeSignature(this, isUnsigningAskedFor ?? false);
    if (!isSealOnly) {
      if ((file.clr?.flags ?? 0) & CLR_FLAG.STRONGNAMESIGNED)
        this.warn("strong-name-invalid", "its strong name is no longer valid; renew it with sn -R");
      payload?.prepare?.(this);
    }
    const placement = new Placement(sourceOf(file), this.splices);
    this.writeHeaders(placement);
    moveDebugPointers(file, placement);
    if (this.fileHeader.numberOfSymbols > 0) moveLinePointers(file, placement);
    for (const apply of this.patches) apply(placement);
    if (payload) this.carry(payload, placement);
    const hasChecksum = !keepUnsetChecksum || file.optionalHeader.checkSum !== 0;
    const field = hasChecksum ? checksumOffset(this.image) : null;
    return new Result(placement.output, field, this.changes, this.warnings);
  }

  private carry(payload: Payload, placement: Placement): void {
    const hasMoved = placement.moved(payload.offset) !== payload.offset;
    if (hasMoved && (payload.freedom === "stays" || payload.freedom === "stays-last"))
      this.refuse("payload", payload.objection);
    payload.repair?.(this, placement);
  }

  private checkAlignments(): void {
    const { fileAlignment, sectionAlignment } = this.optionalHeader;
    const isSound = (value: number): boolean => value > 0 && (value & (value - 1)) === 0;
    if (isSound(fileAlignment) && isSound(sectionAlignment) && fileAlignment <= MAX_FILE_ALIGNMENT)
      return;
    throw new PekitError(
      "damaged",
      `the file is damaged: its alignments (${fileAlignment} in the file, ${sectionAlignment} in memory) are not valid`,
    );
  }

  private writeHeaders(placement: Placement): void {
    const { image, sections, optionalHeader, fileHeader } = this;
    const { offsets, sectionHeaders } = image.headers;
    const checked = (pointer: number): number => {
      if (pointer <= MAX_FILE_POINTER) return pointer;
      throw new PekitError("too-large", "a part of the file would lie past 4 GB");
    };
    const moved = (pointer: number): number => pointer && checked(placement.moved(pointer));
    const hasGrown = optionalHeader.sizeOfImage > this.file.optionalHeader.sizeOfImage;
    if (hasGrown && optionalHeader.sizeOfImage > MAX_IMAGE_SIZE)
      throw new PekitError("too-large", "the image would pass 2 GB, which Windows cannot load");

    const { output } = placement;
    output.update(offsets.fileHeader, FileHeader.size, (bytes) =>
      FileHeader.write(bytes, 0, {
        ...fileHeader,
        numberOfSections: sections.length,
        pointerToSymbolTable: this.symbolTable
          ? checked(placement.startOf(this.symbolTable))
          : moved(fileHeader.pointerToSymbolTable),
      }),
    );
    const layout = OptionalHeader[image.bits];
    output.update(offsets.optionalHeader, layout.size, (bytes) =>
      layout.write(bytes, 0, optionalHeader),
    );
    sections.forEach(({ name, content, ...section }, index) => {
      output.update(
        offsets.sectionTable + index * SectionHeader.size,
        SectionHeader.size,
        (bytes) =>
          SectionHeader.write(bytes, 0, {
            ...section,
            // A name that is not UTF-8 would not come back as the same bytes.
            ...(name === sectionHeaders[index]?.name ? {} : { name }),
            pointerToRawData: content
              ? checked(placement.startOf(content))
              : moved(section.pointerToRawData),
            pointerToRelocations: moved(section.pointerToRelocations),
            pointerToLinenumbers: moved(section.pointerToLinenumbers),
          }),
      );
    });
  }
}
