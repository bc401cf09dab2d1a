/** Tables of imported functions, ordinary or delay-loaded. */

import { type Message, msg } from "../bytes/message.js";
import type { ImportedFunction } from "../format/directories/thunks.js";
import { type Block, type Table, table } from "./blocks.js";
import { type Demangled, type ReportOptions, withDemangled } from "./part.js";

export interface Module {
  module: string;
  functions: Demangled<ImportedFunction>[];
}

export type Demangling<T> = Omit<T, "functions"> & Module;

export function demangleModules<T extends Module>(
  modules: T[],
  options: ReportOptions,
): Demangling<T>[] {
  return options.demangle
    ? modules.map((each) => ({ ...each, functions: withDemangled(each.functions, options) }))
    : modules;
}

export function moduleBlocks(heading: Message, modules: readonly Module[]): Block[] {
  return modules.flatMap(({ module, functions }): Block[] => {
    const title = msg`${heading} ${module} (${functions.length})`;
    if (functions.length === 0) return [{ type: "notes", title, notes: [] }];
    return table(
      title,
      [
        [msg`IAT slot`, "rva"],
        [msg`Hint`, "number"],
        [msg`Name`, "symbol"],
      ],
      functions.map(({ iatRva, hint, name, demangled, ordinal }) => [
        iatRva,
        hint,
        demangled ?? name ?? `#${ordinal}`,
      ]),
    );
  });
}

/** All modules in one table, which the viewer can filter as a whole. */
export function importTable(title: Message, modules: readonly Module[]): Table[] {
  const imports = modules.flatMap(({ module, functions }) =>
    functions.map((each) => ({ module, ...each })),
  );
  return table(
    title,
    [
      [msg`Module`, "text"],
      [msg`Name`, "symbol"],
      [msg`Ordinal`, "number"],
      [msg`Hint`, "number"],
      [msg`IAT slot`, "rva"],
    ],
    imports.map(({ module, name, ordinal, hint, iatRva }) => [module, name, ordinal, hint, iatRva]),
  ).map((block) => ({
    ...block,
    exportAt: (row, column) => {
      const { module = "", name = null, ordinal = 0 } = imports[row] ?? {};
      const isItsKey = column === (name === null ? 2 : 1);
      return isItsKey ? { module, symbol: name ?? ordinal ?? 0 } : undefined;
    },
  }));
}
