/** The tables of each panel. */

import { msg } from "../../bytes/message.js";
import { type Executable, imageOf } from "../../executable/executable.js";
import { type Block, type Columns, table } from "../../report/blocks.js";
import { type Part, reportOn } from "../../report/part.js";
import { PARTS } from "../../report/parts/index.js";
import { addressLink, type PanelId, type Progress } from "../model.js";
import type { SheetSource } from "./sheet.js";
import { findStrings } from "./strings.js";

const FIELD_COLUMNS: Columns = [
  [msg`Field`, "text"],
  [msg`Value`, "text"],
  [msg`Meaning`, "text"],
];

function fromBlock(block: Block): SheetSource[] {
  if (block.type === "notes") return [];
  if (block.type === "table") {
    const linkOf: SheetSource["linkOf"] = (row, column) => {
      const target = block.exportAt?.(row, column);
      return target && { to: "export", ...target };
    };
    return [{ ...block, linkOf }];
  }
  const rows = block.rows.map(({ label, value, note }) => [label, value, note]);
  return table(block.title, FIELD_COLUMNS, rows).map((sheet) => ({
    ...sheet,
    isRecord: true,
    kindOf: (row, column) => (column === 1 ? block.rows[row]?.kind : undefined),
  }));
}

function sheetsOfPart(file: Executable, part: Part): SheetSource[] {
  return (part.panelBlocks?.(file) ?? reportOn(file, [part], {}).blocks()).flatMap(fromBlock);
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
    msg`Strings`,
    [
      [msg`Offset`, "offset"],
      [msg`Section`, "text"],
      [msg`Encoding`, "text"],
      [msg`Text`, "symbol"],
    ],
    strings.map(({ offset, wide, text }) => [
      offset,
      sectionAt(offset),
      wide ? "UTF-16" : "ASCII",
      text,
    ]),
  ).map((sheet) => ({
    ...sheet,
    note: complete ? undefined : msg`The file has more strings than the viewer lists.`,
    linkOf: (row, column) => {
      const found = column === 0 ? strings[row] : undefined;
      return found && addressLink("offset", found.offset, found.size);
    },
  }));
}

export async function sheetsOf(
  file: Executable,
  panel: PanelId,
  progress: Progress,
): Promise<SheetSource[]> {
  if (panel === "strings") return stringSheets(file, progress);
  const parts = PARTS.filter((part) => part.name === panel || part.panel === panel);
  return parts.flatMap((part) => sheetsOfPart(file, part));
}
