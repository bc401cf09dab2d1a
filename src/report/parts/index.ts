import type { Part } from "../part.js";
import { architecture } from "./architecture.js";
import { boundImports } from "./bound-imports.js";
import { certificates } from "./certificates.js";
import { checksum } from "./checksum.js";
import { clr } from "./clr.js";
import { debug } from "./debug.js";
import { delayImports } from "./delay-imports.js";
import { exceptions } from "./exceptions.js";
import { exportsPart } from "./exports.js";
import { headers } from "./headers.js";
import { iat } from "./iat.js";
import { imports } from "./imports.js";
import { loadConfig } from "./load-config.js";
import { manifest } from "./manifest.js";
import { overlay } from "./overlay.js";
import { relocations } from "./relocations.js";
import { resources } from "./resources.js";
import { rich } from "./rich.js";
import { sections } from "./sections.js";
import { symbols } from "./symbols.js";
import { tls } from "./tls.js";
import { version } from "./version.js";
import { volatileMetadata } from "./volatile-metadata.js";

/** In the order in which `dump` prints them. */
export const PARTS = [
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
  volatileMetadata,
  exceptions,
  clr,
  symbols,
  certificates,
  architecture,
  overlay,
  checksum,
] as const satisfies readonly Part[];

/** "load-config" and "loadConfig" are the same part. */
export function findPart(name: string): Part | null {
  const plain = (text: string): string => text.trim().replaceAll("-", "").toLowerCase();
  return PARTS.find((part) => plain(part.name) === plain(name)) ?? null;
}
