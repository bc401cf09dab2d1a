import type { Summary } from "../analysis/summary.js";
import { hex } from "../bytes/text.js";
import type { Executable } from "../executable/executable.js";
import { mainStrings, type Version } from "../resources/version.js";
import { type Block, type FieldRow, fields, row, table } from "./blocks.js";
import { formatCount, formatSize, formatTime, plural } from "./values.js";

const MAX_SECTIONS = 20;
const MAX_LISTED = 40;

function list(items: readonly string[]): string | null {
  const more =
    items.length > MAX_LISTED ? `, and ${formatCount(items.length - MAX_LISTED)} more` : "";
  return items.slice(0, MAX_LISTED).join(", ") + more || null;
}

function builtRow({ timeDateStamp, reproducible }: Summary): FieldRow {
  if (timeDateStamp === null) return row("Built", "text", null);
  const date = reproducible
    ? "reproducible build, so no date"
    : (formatTime(timeDateStamp) ?? "no time stamp");
  return row("Built", "text", date);
}

function versionRows(version: Version | null): FieldRow[] {
  if (!version) return [];
  const strings = mainStrings(version);
  const text = (key: string): string | null => strings[key]?.trim() || null;
  const number = version.fileVersion ?? text("FileVersion");
  const product = text("ProductName");
  return [
    row("Description", "text", text("FileDescription")),
    row("Version", "text", number, text("FileVersion") === number ? null : text("FileVersion")),
    row("Product", "text", product && [product, text("ProductVersion")].join(" ").trim()),
    row("Company", "text", text("CompanyName")),
  ];
}

function identityRows(
  summary: Summary,
  { format, size }: Pick<Executable, "format" | "size">,
): FieldRow[] {
  const { kind, architecture, toolchain, assembly } = summary;
  return [
    row("Type", "text", `${format === "dos" ? "" : `${format.toUpperCase()} `}${kind}`),
    row("Machine", "text", summary.anyCpu ? "any CPU" : architecture),
    row("Size", "text", formatSize(size), size < 1024 ? null : plural(size, "byte")),
    ...versionRows(summary.version),
    row("Module", "text", summary.moduleName, summary.moduleDescription),
    row("Assembly", "text", assembly && `${assembly.name} ${assembly.version}`),
    row("Toolchain", "text", toolchain?.description ?? null),
    row("Packer", "text", toolchain?.packer ?? null),
    builtRow(summary),
    row("Image base", "va", summary.imageBase),
    row(
      "Entry point",
      "rva",
      summary.entryPoint,
      summary.tlsCallbackCount > 0
        ? `after ${plural(summary.tlsCallbackCount, "TLS callback")}`
        : null,
    ),
    row("Flags", "text", summary.dllCharacteristicsNames.join(" ") || null),
  ];
}

function contentRows(summary: Summary, isImage: boolean): FieldRow[] {
  const { dependencies, exportCount, resourceCount, resourceTypes, symbolCount, pdb, overlay } =
    summary;
  const none = isImage ? "none" : null;
  const modules = (delayed: boolean): string | null =>
    list(
      dependencies
        .filter(({ delayLoaded }) => delayLoaded === delayed)
        .map(({ module, functionCount }) => `${module} (${functionCount})`),
    );
  const types = list(resourceTypes.map(({ type, count }) => `${type} (${formatCount(count)})`));
  return [
    row("Imports", "text", modules(false) ?? none),
    row("Delay-loads", "text", modules(true)),
    row("References", "text", list(summary.referencedAssemblies)),
    row("Exports", "text", exportCount > 0 ? formatCount(exportCount) : none),
    row("Resources", "text", resourceCount > 0 ? `${formatCount(resourceCount)}: ${types}` : none),
    row("Symbols", "text", symbolCount > 0 ? `${formatCount(symbolCount)} (COFF)` : null),
    row("PDB", "text", pdb ? pdb.path || "(no path)" : none),
    row("PDB key", "text", pdb?.symbolServerKey ?? null),
    row("Signature", "text", summary.signed ? "present, not checked" : none),
    row(
      "Overlay",
      "text",
      overlay ? `${formatSize(overlay.size)} at ${hex(overlay.offset)}` : none,
      overlay?.content,
    ),
  ];
}

export function summaryBlocks(
  summary: Summary,
  file: Pick<Executable, "format" | "size">,
): Block[] {
  const { sections } = summary;
  const title =
    sections.length > MAX_SECTIONS
      ? `Sections (first ${MAX_SECTIONS} of ${formatCount(sections.length)})`
      : "Sections";
  return [
    ...fields("", [
      ...identityRows(summary, file),
      ...contentRows(summary, file.format.startsWith("pe")),
    ]),
    ...table(
      title,
      { Name: "text", Access: "text", RVA: "rva", "In memory": "number", "In file": "number" },
      sections
        .slice(0, MAX_SECTIONS)
        .map(({ name, access, virtualAddress, virtualSize, sizeOfRawData }) => [
          name,
          access,
          virtualAddress,
          virtualSize,
          sizeOfRawData,
        ]),
    ),
  ];
}
