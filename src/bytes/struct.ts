/**
 * Layouts as data. One declaration gives the type, the size, the reader, the writer and the
 * offset of each field:
 *
 *     const Pair = struct("PAIR", { first: u16, second: rva });
 *     Pair.size;                // 6
 *     Pair.offsetOf("second");  // 2
 */
import { type EnumType, type FieldType, type FlagsType, u64, type Va, wide32 } from "./fields.js";

type FieldTypes = Record<string, FieldType<unknown>>;
type ValueOf<T> = T extends FieldType<infer V> ? V : never;
type Values<F> = { [K in keyof F]: ValueOf<F[K]> };
type Names<F> = {
  [K in keyof F & string as F[K] extends EnumType ? `${K}Name` : never]: string | null;
} & {
  [K in keyof F & string as F[K] extends FlagsType ? `${K}Names` : never]: readonly string[];
};
type Flat<T> = { [K in keyof T]: T[K] };

export interface Field {
  readonly name: string;
  readonly offset: number;
  readonly type: FieldType<unknown>;
  /** For flags and enumerations: the property that holds the readable form, and its maker. */
  readonly label: { readonly name: string; of(value: number): unknown } | null;
}

export interface Layout<T = unknown> {
  /** The name in winnt.h or the specification. */
  readonly name: string;
  readonly size: number;
  readonly fields: readonly Field[];
  read(bytes: Uint8Array, at: number): T;
}

export interface Struct<F> extends Layout<Flat<Values<F> & Names<F>>> {
  offsetOf(field: keyof F & string): number;
  /** Writes the fields that are given, and leaves the other bytes alone. */
  write(bytes: Uint8Array, at: number, values: Partial<Values<F>>): void;
  /** New bytes, with zeros for the fields that are not given. */
  encode(values: Partial<Values<F>>): Uint8Array;
}

/** What reading a layout gives. */
export type Shape<L> = L extends Layout<infer T> ? T : never;

/** What reading a layout gives when the file holds only its first fields. */
export type Prefix<T> = { [K in keyof T]: T[K] | null };

function labelFor(name: string, type: FieldType<unknown> | EnumType | FlagsType): Field["label"] {
  if ("nameOf" in type) return { name: `${name}Name`, of: type.nameOf };
  if ("namesOf" in type) return { name: `${name}Names`, of: type.namesOf };
  return null;
}

function nullRecord(fields: readonly Field[]): Record<string, unknown> {
  const keys = fields.flatMap(({ name, label }) => (label ? [name, label.name] : [name]));
  return Object.fromEntries(keys.map((key) => [key, null]));
}

function fill(
  record: Record<string, unknown>,
  fields: readonly Field[],
  bytes: Uint8Array,
  at: number,
): unknown {
  for (const { name, offset, type, label } of fields) {
    const value = type.read(bytes, at + offset);
    record[name] = value;
    if (label) record[label.name] = label.of(value as number);
  }
  return record;
}

export function struct<F extends FieldTypes>(name: string, types: F): Struct<F> {
  let size = 0;
  const fields = Object.entries(types).map(([field, type]): Field => {
    size += type.size;
    return { name: field, offset: size - type.size, type, label: labelFor(field, type) };
  });
  // Copying a template gives every record one shape, which engines optimise.
  let template: Record<string, unknown> | undefined;
  const write = (bytes: Uint8Array, at: number, values: Partial<Values<F>>): void => {
    for (const field of fields) {
      const value = values[field.name];
      if (value !== undefined) field.type.write(bytes, at + field.offset, value);
    }
  };
  return {
    name,
    size,
    fields,
    read: (bytes, at) => {
      template ??= nullRecord(fields);
      return fill({ ...template }, fields, bytes, at) as Shape<Struct<F>>;
    },
    offsetOf: (wanted) => (fields.find((field) => field.name === wanted) as Field).offset,
    write,
    encode: (values) => {
      const bytes = new Uint8Array(size);
      write(bytes, 0, values);
      return bytes;
    },
  };
}

/** The fields that fit in `size` bytes, for structures that grew with each Windows release. */
export function prefixOf<T>(layout: Layout<T>, size: number): Layout<Prefix<T>> {
  const fields = layout.fields.filter((field) => field.offset + field.type.size <= size);
  const last = fields.at(-1);
  return {
    name: layout.name,
    size: last ? last.offset + last.type.size : 0,
    fields,
    read: (bytes, at) => fill(nullRecord(layout.fields), fields, bytes, at) as Prefix<T>,
  };
}

export type Bits = 32 | 64;

/** The field types that depend on an image's width. */
export interface Width {
  bits: Bits;
  word: FieldType<bigint>;
  va: FieldType<Va>;
}

/** Declares a layout once for both PE32 and PE32+. */
export function byWidth<L>(declare: (width: Width) => L): Record<Bits, L> {
  const at = (bits: Bits, word: FieldType<bigint>): L =>
    declare({ bits, word, va: { ...word, meaning: "va" } });
  return { 32: at(32, wide32), 64: at(64, u64) };
}
