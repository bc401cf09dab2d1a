/** What is known of a file without reading all of it. */
import { type Fingerprints, fingerprint } from "../../analysis/fingerprints.js";
import { type Summary, summarize } from "../../analysis/summary.js";
import type { Executable } from "../../executable/executable.js";
import { mainIcon, type Pixels } from "../../executable/resources.js";
import type { Format } from "../../format/headers/headers.js";
import type { DirectoryName } from "../../format/headers/layouts.js";
import { mainStrings } from "../../resources/version.js";
import type { PanelId } from "../model.js";
import { type FileMap, mapOf } from "./file-map.js";

export interface Outline {
  format: Format;
  /** Null for a file that is not laid out in memory. */
  imageBase: bigint | null;
  /** The panels that have something to show, each with a count, or 0 where none is worth showing. */
  panels: Partial<Record<PanelId, number>>;
}

export interface Overview {
  summary: Summary;
  /** The version resource's main strings. */
  version: Record<string, string>;
  icon: Pixels | null;
  fingerprints: Fingerprints;
  map: FileMap;
}

/** Twice the size at which it is shown, for dense screens. */
const ICON_SIZE = 96;

export function outlineOf(file: Executable): Outline {
  const panels: Outline["panels"] = { overview: 0, structures: 0, hex: 0, strings: 0 };
  const has = (...names: DirectoryName[]): boolean =>
    file.dataDirectories.some(({ name, virtualAddress }) => virtualAddress && names.includes(name));
  const offer = (panel: PanelId, count: number, isPresent: boolean = count > 0): void => {
    if (isPresent) panels[panel] = count;
  };
  const { fileHeader, optionalHeader, separateDebugHeader } = file;
  const imported = [...file.imports, ...file.delayImports].reduce(
    (sum, { functions }) => sum + functions.length,
    0,
  );
  const isObjectWithFixups = file.sections.some((section) => section.numberOfRelocations > 0);
  offer("sections", file.sections.length);
  offer("imports", imported, imported > 0 || has("import", "boundImport"));
  offer("exports", file.exports?.functions.length ?? file.exportedNames.length);
  offer("resources", file.resources.length);
  offer("symbols", 0, Boolean(fileHeader?.pointerToSymbolTable) || file.symbols.length > 0);
  offer("relocations", 0, has("baseRelocation") || isObjectWithFixups);
  offer("exceptions", 0, has("exception"));
  offer("debug", file.debug.length);
  offer("tls", 0, has("tls"));
  offer("load-config", 0, has("loadConfig"));
  offer("clr", 0, has("clr"));
  offer("rich", 0, file.richHeader !== null);
  for (const check of ["signature", "hardening", "dependencies", "compare"] as const)
    offer(check, 0, optionalHeader !== null);
  const imageBase = (optionalHeader ?? separateDebugHeader)?.imageBase ?? null;
  return { format: file.format, imageBase, panels };
}

function versionOf({ version }: Executable): Record<string, string> {
  if (!version) return {};
  const numbers = {
    FileVersion: version.fileVersion ?? "",
    ProductVersion: version.productVersion ?? "",
  };
  return { ...numbers, ...mainStrings(version) };
}

export function overviewOf(file: Executable): Overview {
  return {
    summary: summarize(file),
    version: versionOf(file),
    icon: mainIcon(file, ICON_SIZE),
    fingerprints: fingerprint(file),
    map: mapOf(file),
  };
}
