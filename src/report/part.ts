import type { Message } from "../bytes/message.js";
import type { Executable } from "../executable/executable.js";
import { imageOf } from "../executable/executable.js";
import type { DirectoryName } from "../format/headers/layouts.js";
import type { Block } from "./blocks.js";

export type Demangler = (name: string) => string;

export interface ReportOptions {
  demangle?: Demangler;
}

/** A result in both forms: `data` goes into JSON, and `blocks` lays the same data out. */
export interface Report {
  data: object;
  blocks(): Block[];
}

/** The viewer's panel for a part. */
export interface Panel {
  title: Message;
  /** An SVG path, stroked on a grid of 16. */
  icon?: string;
  /** Its place in the side bar. Panels with none come last. */
  order?: number;
  /** Null if the file has nothing to show, and 0 if no number is worth showing. It must be quick. */
  count(file: Executable): number | null;
}

/** What the viewer says about a part's bytes. */
export interface Explanations {
  /** By the name under which the part is read, for the heading above its structures. */
  groups?: Record<string, readonly [heading: Message, about: Message]>;
  structures?: readonly StructureNote[];
  directories?: Partial<Record<DirectoryName, Message>>;
  /** By layout, without its 32 or 64, and then by field. Commas join names that share a line, and "*" is any layout. */
  fields?: Record<string, Record<string, Message>>;
}

export interface StructureNote {
  /** The name that the reader gives the bytes. */
  what: Message;
  about: Message;
  /** Where `what` does not make a good heading. */
  heading?: Message;
  /** Shown as a list, even if it has one entry. */
  isList?: boolean;
}

/** One way to show a part. */
export interface View<Data extends object = object> {
  /** The fields that it adds to the JSON. */
  read(file: Executable, options: ReportOptions): Data;
  blocks(data: Data, file: Executable): Block[];
}

/** Something that any file may have. Its command, its piece of `dump`, its JSON and its panel follow from this. */
export interface Part<
  Name extends string = string,
  Data extends object = object,
  Own extends object = object,
> extends View<Data> {
  /** As typed on the command line. */
  name: Name;
  /** A noun phrase, for --help and for saying that a file has none. */
  description: string;
  /** Whether it shows names that can be demangled. */
  hasSymbols?: boolean;
  /** What its own command shows, where that is more than `dump` does. */
  command?(): Promise<View<Own>>;
  /** Its panel, or the name of the part whose panel it joins. */
  panel?: Panel | string;
  /** Its tables in the viewer, where they differ from `blocks`. */
  panelBlocks?(file: Executable): Block[];
  explain?(): Explanations;
}

export function definePart<Name extends string, Data extends object, Own extends object = Data>(
  part: Part<Name, Data, Own>,
): Part<Name, Data, Own> {
  return part;
}

export function combined<A extends object, B extends object>(
  first: View<A>,
  second: View<B>,
): View<A & B> {
  return {
    read: (file, options) => ({ ...first.read(file, options), ...second.read(file, options) }),
    blocks: (data, file) => [...first.blocks(data, file), ...second.blocks(data, file)],
  };
}

export function reportOn(file: Executable, views: readonly View[], options: ReportOptions): Report {
  const results = views.map((view) => ({ view, data: view.read(file, options) }));
  return {
    data: Object.assign({}, ...results.map(({ data }) => data)),
    blocks: () => results.flatMap(({ view, data }) => view.blocks(data, file)),
  };
}

/** For `Panel.count`: 0 if one of these directories is in use. */
export function ifPresent(file: Executable, ...names: DirectoryName[]): 0 | null {
  return names.some((name) => imageOf(file).entry(name)) ? 0 : null;
}

export type Demangled<T> = T & { demangled?: string | null };

/** With a demangler, adds `demangled`: null for a name that is not mangled. */
export function withDemangled<T extends { name: string | null }>(
  items: T[],
  { demangle }: ReportOptions,
): Demangled<T>[] {
  if (!demangle) return items;
  return items.map((item) => {
    const demangled = item.name === null ? null : demangle(item.name);
    return { ...item, demangled: demangled === item.name ? null : demangled };
  });
}
