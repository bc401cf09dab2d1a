import { Budget, type Limit, WORK_PER_BYTE } from "../../bytes/budget.js";
import { PekitError } from "../../bytes/errors.js";
import type { Rva } from "../../bytes/fields.js";
import { msg } from "../../bytes/message.js";
import type { Executable } from "../../executable/executable.js";
import {
  compareResources,
  RESOURCE_TYPE,
  type ResourceId,
} from "../../format/directories/resources.js";
import { namesOf } from "../../format/headers/flags.js";
import { pieceOf } from "../image-file.js";
import { bytesPiece, type Piece } from "../output.js";

export interface ResourceKey {
  type: ResourceId;
  name: ResourceId;
  language: number;
}

/** A part that is left out matches all. */
export type KeyPattern = Partial<ResourceKey>;

export interface Entry extends ResourceKey {
  codePage: number;
  /** It has no source where the file lacks the bytes, as a packed file does. */
  data: Piece;
  /** Where the input has it; null for new data. */
  rva: Rva | null;
}

/** Any number of entries can share their bytes, or name each other. */
const EDIT_WORK: Limit = {
  floor: 512 * 1024 * 1024,
  perByte: WORK_PER_BYTE,
  message: msg`it has too many resources for this edit`,
};

export const US_ENGLISH = 0x409;
const TYPE_NAMES = namesOf(RESOURCE_TYPE);

// Windows looks a name up in capitals, so one stored otherwise is never found.
export function capitals(name: string): string {
  return name.replace(/./gs, (letter) => {
    const capital = letter.toUpperCase();
    return capital.length === 1 ? capital : letter;
  });
}

export function describeKey({ type, name, language }: KeyPattern): string {
  const typeName = typeof type === "number" ? (TYPE_NAMES[type] ?? type) : type;
  return [typeName ?? "*", name ?? "*", language ?? "*"].join("/").replace(/(\/\*)+$/, "");
}

function isSameId(a: ResourceId, b: ResourceId): boolean {
  if (a === b) return true;
  return typeof a === "string" && typeof b === "string" && capitals(a) === capitals(b);
}

export function matches(entry: ResourceKey, { type, name, language }: KeyPattern): boolean {
  return (
    (type === undefined || isSameId(entry.type, type)) &&
    (name === undefined || isSameId(entry.name, name)) &&
    (language === undefined || entry.language === language)
  );
}

function bytesOf({ source, offset, size }: Piece): Uint8Array {
  return source && size > 0 ? source.read(offset, size) : new Uint8Array(0);
}

export function isSameData(a: Piece, b: Piece): boolean {
  if (a === b) return true;
  if (a.size !== b.size || !a.source || !b.source) return false;
  const other = bytesOf(b);
  return bytesOf(a).every((byte, index) => byte === other[index]);
}

/** A file's resources as they will be. Data that is kept stays in the file until it is written. */
export class ResourceSet {
  private readonly original: readonly Entry[];
  private entries: Entry[];
  private readonly budget: Budget;

  constructor(file: Executable) {
    this.original = file.resources
      .map(({ type, name, language, codePage, rva, offset, size }): Entry => {
        const isStored = offset !== null && offset + size <= file.size;
        const data = isStored ? pieceOf(file, { offset, size }) : { source: null, offset: 0, size };
        return { type, name, language, codePage, rva, data };
      })
      .sort(compareResources);
    this.entries = [...this.original];
    this.budget = new Budget(EDIT_WORK, file.size);
  }

  /** In the tree's order. */
  find(selector: KeyPattern = {}): Entry[] {
    this.budget.spend(this.entries.length);
    return this.entries.filter((entry) => matches(entry, selector));
  }

  read(entry: Entry): Uint8Array {
    if (!entry.data.source && entry.data.size > 0)
      throw new PekitError(
        "packed",
        `the file does not hold the bytes of ${describeKey(entry)}; it is packed or damaged`,
      );
    this.budget.spend(entry.data.size);
    return bytesOf(entry.data);
  }

  /** Adds a resource, or replaces the one with that key. */
  put(key: ResourceKey, content: Uint8Array | Piece): void {
    const data = ArrayBuffer.isView(content) ? bytesPiece(content) : content;
    const { type, name, language } = key;
    const [old] = this.find({ type, name, language });
    if (old && isSameData(old.data, data)) return;
    // An id that is there in another case keeps its spelling, so that it stays one directory.
    const entry: Entry = {
      type: this.find({ type })[0]?.type ?? type,
      name: this.find({ type, name })[0]?.name ?? name,
      language,
      codePage: old?.codePage ?? 0,
      data,
      rva: null,
    };
    this.remove(this.find({ type, name, language }));
    const next = this.entries.findIndex((other) => compareResources(other, entry) > 0);
    this.entries.splice(next < 0 ? this.entries.length : next, 0, entry);
  }

  remove(entries: readonly Entry[]): void {
    const doomed = new Set(entries);
    if (doomed.size > 0) this.entries = this.entries.filter((entry) => !doomed.has(entry));
  }

  /** Goes back to an earlier result of `find()`. */
  restore(earlier: readonly Entry[]): void {
    this.entries = [...earlier];
  }

  /** Whether the set is other than `earlier`, which is a result of `find()`, or than the file's. */
  differs(earlier: readonly Entry[] = this.original): boolean {
    return (
      earlier.length !== this.entries.length ||
      this.entries.some((entry, index) => {
        const other = earlier[index] as Entry;
        return compareResources(entry, other) !== 0 || !isSameData(entry.data, other.data);
      })
    );
  }
}
