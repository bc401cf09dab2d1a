import type { Executable } from "../../executable/executable.js";
import type { Part, Report, ReportOptions } from "../part.js";
import { clr } from "./clr.js";
import { debug } from "./debug.js";
import { exceptions } from "./exceptions.js";
import { exportsPart } from "./exports.js";
import { checksum, headers, rich } from "./headers.js";
import { boundImports, delayImports, iat, imports } from "./imports.js";
import { certificates, overlay, sections } from "./layout.js";
import { loadConfig } from "./load-config.js";
import { manifest } from "./manifest.js";
import { architecture, relocations } from "./relocations.js";
import { resources } from "./resources.js";
import { symbols } from "./symbols.js";
import { tls } from "./tls.js";
import { version } from "./version.js";

/** In the order in which `dump` prints them. */
export const PARTS: readonly Part[] = [
  headers,
  rich,
  sections,
  imports,
  delayImports,
  boundImports,
  iat,
  exportsPart,
  resources,
  version,
  manifest,
  relocations,
  debug,
  tls,
  loadConfig,
  exceptions,
  clr,
  symbols,
  certificates,
  architecture,
  overlay,
  checksum,
];

/** "load-config" and "loadConfig" are the same part. */
export function findPart(name: string): Part | null {
  const plain = (text: string): string => text.trim().replaceAll("-", "").toLowerCase();
  return PARTS.find((part) => plain(part.name) === plain(name)) ?? null;
}

/** What a part's own command shows, which may be more than `dump` does. */
export async function partsOfCommand(part: Part): Promise<Part[]> {
  // Whoever asks what a file imports wants all three kinds.
  if (part === imports) return [imports, delayImports, boundImports];
  if (part === resources) return [(await import("../resource-previews.js")).resourcesWithPreviews];
  if (part === manifest) return [(await import("../manifest.js")).parsedManifest];
  return [part];
}

export function reportParts(
  file: Executable,
  parts: readonly Part[],
  options: ReportOptions,
): Report {
  const reports = parts.map((part) => part.report(file, options));
  return {
    data: Object.assign({}, ...reports.map(({ data }) => data)),
    blocks: () => reports.flatMap((report) => report.blocks()),
  };
}
