import type { Location } from "../analysis/locate.js";
import { hex } from "../bytes/text.js";
import { type Block, fields, row } from "./blocks.js";
import { fieldLabel } from "./struct-rows.js";

const BACKINGS: Readonly<Record<Location["backing"], string>> = {
  file: "loaded from the file",
  "zero-filled": "filled with zeros by the loader; the file has no bytes for it",
  "file-only": "in the file, but not loaded",
  truncated: "should be in the file, which is cut off before it",
  unmapped: "outside the image",
};

function describeStructure({
  type,
  index,
  field,
}: NonNullable<Location["structure"]>): string | null {
  return (
    type && `${type}${index === null ? "" : `[${index}]`}${field ? `.${fieldLabel(field)}` : ""}`
  );
}

export function locationBlocks(location: Location): Block[] {
  const { given, structure } = location;
  const mark = (kind: Location["given"]): string | null => (given === kind ? "as given" : null);
  return fields("", [
    row("RVA", "rva", location.rva, mark("rva")),
    row("VA", "va", location.va, mark("va")),
    row("File offset", "offset", location.offset, mark("offset")),
    row("Lies", "text", BACKINGS[location.backing]),
    row("Section", "text", location.section),
    row("Directory", "text", location.directory),
    row("Structure", "text", structure?.what ?? null, structure && describeStructure(structure)),
    ...location.items.map(({ kind, name, displacement }) =>
      row(fieldLabel(kind), "symbol", displacement > 0 ? `${name} + ${hex(displacement)}` : name),
    ),
  ]);
}
