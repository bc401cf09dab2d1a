import { decodePadded, hex, hexBytes } from "./text.js";
import { getU16, getU32, getU64, setU16, setU32, setU64 } from "./words.js";

/** An address relative to the image's base. */
export type Rva = number;
/** An address in memory, with the image at its preferred base. */
export type Va = bigint;

/** What a field's value stands for, which decides how it is shown and where it links. */
export type Meaning = "number" | "hex" | "rva" | "va" | "offset" | "time" | "text";

export interface FieldType<T> {
  readonly size: number;
  readonly meaning: Meaning;
  read(bytes: Uint8Array, at: number): T;
  write(bytes: Uint8Array, at: number, value: T): void;
}

export interface EnumType extends FieldType<number> {
  nameOf(value: number): string | null;
}

export interface FlagsType extends FieldType<number> {
  namesOf(value: number): readonly string[];
}

export type NameTable = Readonly<Record<number, string>>;

export const u8: FieldType<number> = {
  size: 1,
  meaning: "number",
  read: (bytes, at) => bytes[at] ?? 0,
  write: (bytes, at, value) => {
    bytes[at] = value;
  },
};
export const u16: FieldType<number> = { size: 2, meaning: "number", read: getU16, write: setU16 };
export const u32: FieldType<number> = { size: 4, meaning: "number", read: getU32, write: setU32 };
export const u64: FieldType<bigint> = { size: 8, meaning: "hex", read: getU64, write: setU64 };
export const i16: FieldType<number> = {
  ...u16,
  read: (bytes, at) => (getU16(bytes, at) << 16) >> 16,
};
export const i32: FieldType<number> = { ...u32, read: (bytes, at) => getU32(bytes, at) | 0 };

export const hex16: FieldType<number> = { ...u16, meaning: "hex" };
export const hex32: FieldType<number> = { ...u32, meaning: "hex" };
export const rva: FieldType<Rva> = { ...u32, meaning: "rva" };
export const fileOffset: FieldType<number> = { ...u32, meaning: "offset" };
export const timeStamp: FieldType<number> = { ...u32, meaning: "time" };

/** A pointer-sized field of a 32-bit image, widened so that both widths have one type. */
export const wide32: FieldType<bigint> = {
  size: 4,
  meaning: "hex",
  read: (bytes, at) => BigInt(getU32(bytes, at)),
  write: (bytes, at, value) => setU32(bytes, at, Number(BigInt.asUintN(32, value))),
};

/** A field that only the other width has. */
export const absent: FieldType<null> = {
  size: 0,
  meaning: "number",
  read: () => null,
  write: () => undefined,
};

/** Text padded with NULs. */
export function chars(size: number): FieldType<string> {
  return {
    size,
    meaning: "text",
    read: (bytes, at) => decodePadded(bytes, at, size),
    write: (bytes, at, value) => {
      bytes.fill(0, at, at + size).set(new TextEncoder().encode(value).subarray(0, size), at);
    },
  };
}

/** Opaque bytes, as hexadecimal text. */
export function blob(size: number): FieldType<string> {
  return {
    size,
    meaning: "text",
    read: (bytes, at) => hexBytes(bytes.subarray(at, at + size)),
    write: (bytes, at, value) => {
      for (let index = 0; index < size; index++) {
        bytes[at + index] = Number.parseInt(value.slice(index * 2, index * 2 + 2), 16);
      }
    },
  };
}

export function array(item: FieldType<number>, length: number): FieldType<number[]> {
  return {
    size: item.size * length,
    meaning: item.meaning,
    read: (bytes, at) =>
      Array.from({ length }, (_, index) => item.read(bytes, at + index * item.size)),
    write: (bytes, at, values) => {
      for (let index = 0; index < length; index++) {
        item.write(bytes, at + index * item.size, values[index] ?? 0);
      }
    },
  };
}

/** A number with a name. A struct puts the name beside it, as `<field>Name`. */
export function enumeration(base: FieldType<number>, names: NameTable): EnumType {
  return { ...base, nameOf: (value) => names[value] ?? null };
}

/** Bits of a flags word that hold a number, such as a section's alignment. */
export interface PackedBits {
  mask: number;
  nameOf(maskedValue: number): string;
}

const CACHED_FLAG_VALUES = 256;

/** Bits with names. A struct lists them beside it, as `<field>Names`; unknown bits are in hex. */
export function flags(base: FieldType<number>, names: NameTable, packed?: PackedBits): FlagsType {
  const cache = new Map<number, readonly string[]>();
  const spell = (value: number): readonly string[] => {
    const mask = packed?.mask ?? 0;
    const found: string[] = [];
    for (let bit = 1; bit <= value; bit *= 2) {
      if (value & bit & ~mask) found.push(names[bit] ?? hex(bit));
    }
    if (packed && value & mask) found.push(packed.nameOf((value & mask) >>> 0));
    if (cache.size < CACHED_FLAG_VALUES) cache.set(value, found);
    return Object.freeze(found);
  };
  return { ...base, meaning: "hex", namesOf: (value) => cache.get(value) ?? spell(value) };
}
