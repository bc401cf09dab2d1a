import type { Change, ChangeArea } from "../analysis/diff/change.js";
import type { Diff } from "../analysis/diff/diff.js";
import type { ByteDifferences } from "../analysis/diff/reproducible.js";
import { type Block, type Notes, table } from "./blocks.js";
import { formatCount, plural } from "./values.js";

const AREA_TITLES: Readonly<Record<ChangeArea, string>> = {
  headers: "Headers",
  sections: "Sections",
  imports: "Imports",
  exports: "Exports",
  resources: "Resources",
  version: "Version",
  manifest: "Manifest",
  hardening: "Hardening",
  debug: "Debug information",
  signer: "Signer",
  other: "Other",
};

function show(value: Change["old"]): string | null {
  return typeof value === "number" ? formatCount(value) : value === "" ? '""' : value;
}

function growth({ old, new: current }: Change): string | null {
  if (typeof old !== "number" || typeof current !== "number") return null;
  return `${current < old ? "-" : "+"}${formatCount(Math.abs(current - old))}`;
}

function rangeTable({ ranges, rangeCount }: ByteDifferences): Block[] {
  const cut = rangeCount > ranges.length;
  return table(
    `Differing bytes${cut ? ` (first ${ranges.length} of ${formatCount(rangeCount)} ranges)` : ""}`,
    { Offset: "offset", Size: "number", RVA: "rva", Section: "text", In: "text", Note: "text" },
    ranges.map(({ offset, size, rva, section, structure, onlyIn }) => [
      offset,
      size,
      rva,
      section,
      structure,
      onlyIn && `only in the ${onlyIn} file`,
    ]),
  );
}

function verdict({ differs, changes, bytes }: Diff): Notes["notes"][number] {
  if (!differs) {
    const apart = bytes ? ", apart from any time stamps, checksum, PDB id and signature" : "";
    return { tone: "good", text: `The files are the same${apart}.` };
  }
  if (bytes) {
    const text = `Not reproducible: the files differ in ${plural(bytes.count, "byte")}.`;
    return { tone: "error", text };
  }
  const breaking = changes.filter((change) => change.breaking).length;
  return {
    tone: breaking > 0 ? "error" : "plain",
    text: `${plural(changes.length, "change")}, ${breaking > 0 ? formatCount(breaking) : "none"} breaking.`,
  };
}

export function diffBlocks(diff: Diff): Block[] {
  const tables = Object.entries(AREA_TITLES).flatMap(([area, title]) =>
    table(
      title,
      { Change: "text", Item: "text", Old: "text", New: "text", Note: "text" },
      diff.changes
        .filter((change) => change.area === area)
        .map((change) => [
          change.kind,
          change.item,
          show(change.old),
          show(change.new),
          change.breaking ? "BREAKING" : growth(change),
        ]),
    ),
  );
  return [
    ...tables,
    ...(diff.bytes ? rangeTable(diff.bytes) : []),
    { type: "notes", title: "Result", notes: [verdict(diff)] },
  ];
}
