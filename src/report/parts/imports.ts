import { hex } from "../../bytes/text.js";
import type { ImportedFunction } from "../../format/directories/thunks.js";
import { type Block, table } from "../blocks.js";
import {
  type Demangled,
  definePart,
  type Part,
  type ReportOptions,
  withDemangled,
} from "../part.js";
import { formatTime } from "../values.js";

interface Module {
  module: string;
  functions: Demangled<ImportedFunction>[];
}

function demangleModules<T extends Module>(modules: T[], options: ReportOptions): T[] {
  return options.demangle
    ? modules.map((each) => ({ ...each, functions: withDemangled(each.functions, options) }))
    : modules;
}

function moduleBlocks(heading: string, modules: readonly Module[]): Block[] {
  return modules.flatMap(({ module, functions }): Block[] => {
    const title = `${heading} ${module} (${functions.length})`;
    if (functions.length === 0) return [{ type: "notes", title, notes: [] }];
    return table(
      title,
      { "IAT slot": "rva", Hint: "number", Name: "symbol" },
      functions.map(({ iatRva, hint, name, demangled, ordinal }) => [
        iatRva,
        hint,
        demangled ?? name ?? `#${ordinal}`,
      ]),
    );
  });
}

export const imports: Part = definePart({
  name: "imports",
  description: "imports",
  hasSymbols: true,
  read: (file, options) => ({ imports: demangleModules(file.imports, options) }),
  blocks: (data) => moduleBlocks("Imports from", data.imports),
});

export const delayImports: Part = definePart({
  name: "delay-imports",
  description: "delay-loaded imports",
  hasSymbols: true,
  read: (file, options) => ({ delayImports: demangleModules(file.delayImports, options) }),
  blocks: (data) => moduleBlocks("Delay imports from", data.delayImports),
});

export const boundImports: Part = definePart({
  name: "bound-imports",
  description: "bound imports",
  read: (file) => ({ boundImports: file.boundImports }),
  blocks: (data) =>
    table(
      "Bound imports",
      { Module: "text", Stamp: "time", Date: "text", "Forwards to": "text" },
      data.boundImports.map(({ module, timeDateStamp, forwarders }) => [
        module,
        timeDateStamp,
        formatTime(timeDateStamp),
        forwarders.map((each) => `${each.module} (${hex(each.timeDateStamp)})`).join(", "),
      ]),
    ),
});

export const iat: Part = definePart({
  name: "iat",
  description: "import address table",
  read: (file) => ({ iat: file.iat }),
  blocks: (data, file) => {
    const slots = new Map<number, string>();
    for (const { module, functions } of file.imports) {
      // Cut, because one long module name would otherwise be repeated for every slot.
      for (const { iatRva, name, ordinal } of functions)
        slots.set(iatRva, `${module.slice(0, 80)}!${name ?? `#${ordinal}`}`);
    }
    return table(
      "Import address table",
      { RVA: "rva", Value: "hex", Import: "text" },
      data.iat.map(({ rva, value }) => [rva, value, slots.get(rva) ?? null]),
    );
  },
});
