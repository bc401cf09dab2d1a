/** What a record or a field says, beyond its number: names, dates, and where it points. */
import { isReproducible } from "../../analysis/summary.js";
import { type Message, msg, type Text } from "../../bytes/message.js";
import type { Field, Layout } from "../../bytes/struct.js";
import { decodePadded, decodeUtf16, formatGuid, hex } from "../../bytes/text.js";
import { getU32 } from "../../bytes/words.js";
import { type Executable, imageOf } from "../../executable/executable.js";
import { RESOURCE_HIGH_BIT } from "../../format/directories/resources.js";
import { DIRECTORY_NAMES } from "../../format/headers/layouts.js";
import type { Cell } from "../../report/blocks.js";
import { timeNote } from "../../report/struct-rows.js";
import { formatCell, formatSize } from "../../report/values.js";
import { addressLink, type Link, type Shown } from "../model.js";
import { show, spacedHex, visible } from "../shown.js";
import { familyOf } from "./explanations.js";
import type { FileRecord } from "./records.js";
import { SECTION_DATA } from "./records.js";

export interface Reading {
  value: Shown;
  meaning: Text;
}

interface Refinement {
  link?: Link | null;
  meaning?: Text;
}

const MAX_TEXT = 256;
const PREVIEW_BYTES = 12;
const SIZE_FIELD = /^(sizeOf|virtualSize$|size$|length$)/;
const NAME_POINTERS =
  /^(IMAGE_(IMPORT|DELAYLOAD)_DESCRIPTOR|IMAGE_EXPORT_DIRECTORY|EXPORT_NAME_POINTER)$/;

function once<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}

export class Meanings {
  private readonly file: Executable;
  private readonly resourceNames: () => Map<number | null, string>;
  private readonly sectionNames: () => Map<number, string>;
  private readonly symbolNames: () => Map<number, string>;
  private readonly relocationTypes: () => Map<number, string | null>;
  private readonly importNames: () => Map<number | null, string>;

  constructor(file: Executable) {
    this.file = file;
    this.resourceNames = once(
      () =>
        new Map(
          file.resources.map(({ offset, type, typeName, name, language }) => [
            offset,
            `${typeName ?? type} / ${name} / ${language}`,
          ]),
        ),
    );
    this.sectionNames = once(
      () => new Map(file.sections.map(({ pointerToRawData, name }) => [pointerToRawData, name])),
    );
    this.symbolNames = once(() => new Map(file.symbols.map(({ index, name }) => [index, name])));
    this.relocationTypes = once(
      () => new Map(file.relocations.map(({ type, typeName }) => [type, typeName])),
    );
    this.importNames = once(
      () =>
        new Map(
          file.imports.flatMap(({ functions }) =>
            functions.map(({ iatRva, name, ordinal }) => [iatRva, name ?? `#${ordinal}`] as const),
          ),
        ),
    );
  }

  /** What tells a record from its neighbours, such as a section's name; "" if nothing does. */
  caption(record: FileRecord): string {
    return visible(this.rawCaption(record).slice(0, MAX_TEXT));
  }

  /** A closed record shows its first address, so that a list of them can be read as it stands. */
  gist(record: FileRecord, layout: Layout): Reading {
    const address = layout.fields.find(
      ({ type }) => type.meaning === "rva" || type.meaning === "va",
    );
    const value = address ? this.field(record, address).value : { text: "" };
    const directory =
      layout.name === "IMAGE_DATA_DIRECTORY" && this.file.dataDirectories[record.index];
    if (directory)
      return directory.virtualAddress || directory.size
        ? { value, meaning: formatSize(directory.size) }
        : { value: { text: "" }, meaning: msg`none` };
    return { value, meaning: this.caption(record) && layout.name };
  }

  /** A run of text or data. */
  content({ part, encoding, offset, size }: FileRecord): Reading {
    const bytes = this.file.read(offset, Math.min(size, MAX_TEXT));
    const text = encoding === "wide" ? decodeUtf16(bytes) : decodePadded(bytes);
    const isText =
      encoding !== null || (text.length >= Math.max(3, bytes.length - 4) && !/\p{Cc}/u.test(text));
    const preview =
      spacedHex(bytes.subarray(0, PREVIEW_BYTES)) + (size > PREVIEW_BYTES ? " …" : "");
    const message = part === "dosStub" ? this.file.dosStub?.message : null;
    return {
      value: { text: isText ? visible(text) : preview },
      meaning: message ? visible(message) : formatSize(size),
    };
  }

  field(record: FileRecord, field: Field): Reading {
    const { type, label } = field;
    const bytes = this.file.read(record.offset + field.offset, type.size);
    if (bytes.length < type.size) return { value: { text: "" }, meaning: msg`cut off` };
    const value = type.read(bytes, 0) as Exclude<Cell, Message> | number[];
    if (Array.isArray(value)) {
      const text = value.map((item) => formatCell(item, type.meaning)).join(" ");
      return { value: { text }, meaning: "" };
    }
    const shown = show(value, type.meaning);
    if (typeof value === "string" || value === null) {
      const longName = field.name === "name" ? this.caption(record) : "";
      const meaning = field.name === "guid" ? formatGuid(bytes) : longName;
      return { value: shown, meaning: meaning === shown.text ? "" : meaning };
    }
    const refined = this.refine(record, field.name, BigInt(value));
    const link = refined.link === undefined ? shown.link : (refined.link ?? undefined);
    const names = [label?.of(Number(value)) ?? []].flat().join(" ");
    const meaning = refined.meaning ?? (names || this.plainMeaning(field, Number(value), link));
    return { value: { text: shown.text, link }, meaning };
  }

  private plainMeaning({ name, type }: Field, value: number, link: Link | undefined): Text {
    if (type.meaning === "time") return timeNote(value, isReproducible(this.file)) ?? "";
    if (SIZE_FIELD.test(name) && value >= 1024) return formatSize(value);
    if (link?.to !== "rva" && link?.to !== "va") return "";
    const rva = link.to === "va" ? this.file.vaToRva(link.address) : Number(link.address);
    const segment = rva === null ? null : imageOf(this.file).map.find(rva);
    const section = segment && this.file.sections[segment.section];
    return segment && section ? `${section.name} + ${hex((rva ?? 0) - segment.rva)}` : "";
  }

  private textAt(rva: number): string {
    const offset = this.file.rvaToOffset(rva);
    return offset === null || rva === 0 ? "" : decodePadded(this.file.read(offset, MAX_TEXT));
  }

  private rawCaption(record: FileRecord): string {
    const { part, layout, encoding, index, offset } = record;
    if (part === SECTION_DATA) return this.sectionNames().get(offset) ?? "";
    if (part === "resources" && !layout && !encoding) return this.resourceNames().get(offset) ?? "";
    if (!layout) return "";
    const values = (): Record<string, unknown> =>
      layout.read(this.file.read(offset, layout.size), 0) as Record<string, unknown>;
    if (NAME_POINTERS.test(layout.name)) return this.textAt(Number(values().name));
    switch (layout.name) {
      case "IMAGE_SECTION_HEADER":
        return this.file.sections[index]?.name ?? "";
      case "IMAGE_DATA_DIRECTORY":
        return DIRECTORY_NAMES[index] ?? "";
      case "IMAGE_SYMBOL":
      case "IMAGE_SYMBOL_EX":
        return this.symbolNames().get(index) ?? "";
      case "RICH_ENTRY":
        return this.file.richHeader?.entries[index]?.productName ?? "";
      case "IMAGE_DEBUG_DIRECTORY":
        return String(values().typeName ?? "");
      default:
        return "";
    }
  }

  /** Fields whose meaning depends on their place or on their top bit. */
  private refine(record: FileRecord, name: string, wide: bigint): Refinement {
    const { file } = this;
    const value = Number(wide);
    const layout = record.layout?.name ?? "";
    if (name === "name" && NAME_POINTERS.test(layout)) return { meaning: this.textAt(value) };
    switch (`${familyOf(layout)}.${name}`) {
      case "IMAGE_DOS_HEADER.eMagic":
      case "IMAGE_OS2_HEADER.magic":
      case "IMAGE_VXD_HEADER.magic":
      case "IMAGE_SEPARATE_DEBUG_HEADER.signature":
        return { meaning: `"${String.fromCharCode(value & 0xff, value >> 8)}"` };
      case "IMAGE_DATA_DIRECTORY.virtualAddress":
        return value === 0 ? {} : { link: this.directoryLink(record.index) };
      case "IMAGE_THUNK_DATA.value":
        return this.thunk(record, wide);
      case "IMAGE_RESOURCE_DIRECTORY_ENTRY.name":
        return value < RESOURCE_HIGH_BIT
          ? { meaning: `ID ${value}` }
          : this.inResources(value, msg`name`);
      case "IMAGE_RESOURCE_DIRECTORY_ENTRY.offsetToData":
        return this.inResources(
          value,
          value < RESOURCE_HIGH_BIT ? msg`data entry` : msg`subdirectory`,
        );
      case "IMAGE_BOUND_IMPORT_DESCRIPTOR.offsetModuleName":
      case "IMAGE_BOUND_FORWARDER_REF.offsetModuleName": {
        const rva = (imageOf(file).entry("boundImport")?.virtualAddress ?? 0) + value;
        return { link: addressLink("rva", rva), meaning: this.textAt(rva) };
      }
      case "BASE_RELOCATION_ENTRY.typeAndOffset": {
        if (value >> 12 === 0) return { meaning: msg`padding` };
        const rva = getU32(file.read(record.previous?.offset ?? 0, 4), 0) + (value & 0xfff);
        return {
          link: addressLink("rva", rva),
          meaning: `${this.relocationTypes().get(value >> 12) ?? value >> 12} ${hex(rva)}`,
        };
      }
      case "IMAGE_RELOCATION.symbolTableIndex":
        return { meaning: this.symbolNames().get(value)?.slice(0, MAX_TEXT) };
      case "IMAGE_ARM64_RUNTIME_FUNCTION_ENTRY.unwindData":
        return value & 3 ? { meaning: msg`packed` } : { link: addressLink("rva", value) };
      case "RICH_START.mark":
        return { meaning: '"DanS"' };
      case "RICH_ENTRY.toolAndBuild": {
        const { productId = 0, productName, build } = file.richHeader?.entries[record.index] ?? {};
        return { meaning: `${productName ?? hex(productId)}, ${build}` };
      }
      case "RICH_ENTRY.count":
        return { meaning: String(file.richHeader?.entries[record.index]?.count) };
      case "STORAGESTREAM.offset":
        return { link: addressLink("rva", (file.clr?.metaDataRva ?? 0) + value) };
      default:
        return {};
    }
  }

  private directoryLink(index: number): Link | null {
    const entry = this.file.dataDirectories[index];
    if (!entry) return null;
    const kind = entry.name === "certificate" ? "offset" : "rva";
    return addressLink(kind, entry.virtualAddress, entry.size);
  }

  private inResources(value: number, meaning: Message): Refinement {
    const root = imageOf(this.file).entry("resource")?.virtualAddress ?? 0;
    return { link: addressLink("rva", root + (value % RESOURCE_HIGH_BIT)), meaning };
  }

  private thunk({ offset, size }: FileRecord, value: bigint): Refinement {
    if (value === 0n) return { meaning: msg`end of the table` };
    // In a bound file the address table holds other modules' addresses, which lead nowhere here.
    const known = this.importNames().get(this.file.offsetToRva(offset));
    if (value >> BigInt(size * 8 - 1)) return { meaning: known ?? `#${value & 0xffffn}` };
    const name = this.textAt(Number(value) + 2);
    return { link: name === "" ? null : addressLink("rva", value), meaning: known ?? name };
  }
}
