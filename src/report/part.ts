import type { Executable } from "../executable/executable.js";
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

/** Something that can be shown of any file: a command of its own, and a piece of `dump`. */
export interface Part {
  /** As typed on the command line. */
  name: string;
  /** A noun phrase, for --help and for saying that a file has none. */
  description: string;
  /** Whether it shows names that can be demangled. */
  hasSymbols: boolean;
  report(file: Executable, options: ReportOptions): Report;
}

export function definePart<Data extends object>(part: {
  name: string;
  description: string;
  hasSymbols?: boolean;
  read(file: Executable, options: ReportOptions): Data;
  blocks(data: Data, file: Executable): Block[];
}): Part {
  const { name, description, hasSymbols = false } = part;
  const report: Part["report"] = (file, options) => {
    const data = part.read(file, options);
    return { data, blocks: () => part.blocks(data, file) };
  };
  return { name, description, hasSymbols, report };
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
