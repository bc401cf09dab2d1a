/** The tables of each panel. Most are the command line's; some gain links or columns here. */
import { type Executable, imageOf } from "../../executable/executable.js";
import { type Block, table } from "../../report/blocks.js";
import { findPart } from "../../report/parts/index.js";
import { addressLink, type ExportLink, type Progress, type TablePanel } from "../model.js";
import type { SheetSource } from "./sheet.js";
import { findStrings } from "./strings.js";

function fromBlock(block: Block): SheetSource[] {
  // The page shows the count beside the title.
  const title = block.title.replace(/ \(\d+\)$/, "");
  if (block.type === "table") return [{ ...block, title }];
  if (block.type === "notes") return [];
  return table(
    title,
    { Field: "text", Value: "text", Meaning: "text" },
    block.rows.map(({ label, value, note }) => [label, value, note]),
  ).map((sheet) => ({
    ...sheet,
    kindOf: (row, column) => (column === 1 ? block.rows[row]?.kind : undefined),
  }));
}

function fromParts(file: Executable, ...names: string[]): SheetSource[] {
  return names.flatMap(
    (name) => findPart(name)?.report(file, {}).blocks().flatMap(fromBlock) ?? [],
  );
}

function importSheet(
  title: string,
  modules: Executable["imports" | "delayImports"],
): SheetSource[] {
  const imports = modules.flatMap(({ module, functions }) =>
    functions.map((each) => ({ module, ...each })),
  );
  return table(
    title,
    { Module: "text", Name: "symbol", Ordinal: "number", Hint: "number", "IAT slot": "rva" },
    imports.map(({ module, name, ordinal, hint, iatRva }) => [module, name, ordinal, hint, iatRva]),
  ).map((sheet) => ({
    ...sheet,
    linkOf: (row, column) => {
      const { module = "", name = null, ordinal = 0 } = imports[row] ?? {};
      const isItsKey = column === (name === null ? 2 : 1);
      return isItsKey ? { to: "export", module, symbol: name ?? ordinal ?? 0 } : undefined;
    },
  }));
}

/** "NTDLL.RtlAllocateHeap" or "NTDLL.#12". */
function forwarderLink(forwarder: string): ExportLink {
  const dot = forwarder.lastIndexOf(".");
  const symbol = forwarder.slice(dot + 1);
  return {
    to: "export",
    module: forwarder.slice(0, dot),
    symbol: /^#\d+$/.test(symbol) ? Number(symbol.slice(1)) : symbol,
  };
}

/** The functions come first, in the order of `file.exports.functions`. */
function exportSheets(file: Executable): SheetSource[] {
  return fromParts(file, "exports")
    .sort((a, b) => Number(b.title === "Exports") - Number(a.title === "Exports"))
    .map((sheet) => ({
      ...sheet,
      linkOf: (row, column) => {
        const isForwarder = sheet.columns[column]?.label === "Forwards to";
        const forwarder = isForwarder ? sheet.rows[row]?.[column] : null;
        return typeof forwarder === "string" ? forwarderLink(forwarder) : undefined;
      },
    }));
}

async function stringSheets(file: Executable, progress: Progress): Promise<SheetSource[]> {
  const { map, reader } = imageOf(file);
  const { strings, complete } = await findStrings(reader.cache.source, progress);
  // In file order, neighbours share a section; searching for each would be quadratic.
  let known = { start: 0, end: 0, name: null as string | null };
  const stored = map.segments
    .filter(({ stored }) => stored > 0)
    .sort((a, b) => a.offset - b.offset);
  let next = 0;
  const sectionAt = (offset: number): string | null => {
    for (let each = stored[next]; each && each.offset <= offset; each = stored[++next]) {
      const name = file.sections[each.section]?.name ?? null;
      known = { start: each.offset, end: each.offset + each.stored, name };
    }
    return offset >= known.start && offset < known.end ? known.name : null;
  };
  return table(
    "Strings",
    { Offset: "offset", Section: "text", Encoding: "text", Text: "symbol" },
    strings.map(({ offset, wide, text }) => [
      offset,
      sectionAt(offset),
      wide ? "UTF-16" : "ASCII",
      text,
    ]),
  ).map((sheet) => ({
    ...sheet,
    note: complete ? undefined : "The file has more strings than the viewer lists.",
    linkOf: (row, column) => {
      const found = column === 0 ? strings[row] : undefined;
      return found && addressLink("offset", found.offset, found.size);
    },
  }));
}

export async function sheetsOf(
  file: Executable,
  panel: TablePanel,
  progress: Progress,
): Promise<SheetSource[]> {
  switch (panel) {
    case "imports":
      return [
        ...importSheet("Imports", file.imports),
        ...importSheet("Delay imports", file.delayImports),
        ...fromParts(file, "bound-imports", "iat"),
      ];
    case "exports":
      return exportSheets(file);
    case "rich":
      return fromParts(file, panel).reverse();
    case "strings":
      return stringSheets(file, progress);
    case "sections":
      return fromParts(file, "sections", "certificates", "overlay", "architecture");
    default:
      return fromParts(file, panel);
  }
}
