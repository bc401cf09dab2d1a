/** The parts of a .DBG file that follow its section headers. */

import { ROW_COST } from "../bytes/budget.js";
import { msg } from "../bytes/message.js";
import type { Region } from "../bytes/region.js";
import { SectionHeader, SeparateDebugHeader } from "./headers/layouts.js";
import type { Image } from "./image.js";

function exportedNamesOffset({ numberOfSections }: SeparateDebugHeader): number {
  return SeparateDebugHeader.size + numberOfSections * SectionHeader.size;
}

export function readExportedNames({
  reader,
  headers: { separateDebugHeader: header },
}: Image): string[] {
  const names: string[] = [];
  if (!header) return names;
  const table = reader.at(
    exportedNamesOffset(header),
    msg`exported name`,
    header.exportedNamesSize,
  );
  reader.attempt(() => {
    // The padding after the last name is zeros.
    for (
      let at = 0;
      at < header.exportedNamesSize && table.u8(at) !== 0;
      at += reader.cache.lastTextSize + 1
    ) {
      reader.charge(ROW_COST, table.offset + at);
      names.push(table.textWithin(at, table.size));
    }
  });
  return names;
}

/** Null unless the file is a .DBG. */
export function debugDirectoryOf({
  reader,
  headers: { separateDebugHeader: header },
}: Image): { region: Region; size: number } | null {
  if (!header) return null;
  return {
    region: reader.at(exportedNamesOffset(header) + header.exportedNamesSize, msg`debug directory`),
    size: header.debugDirectorySize,
  };
}
