import type { PanelId } from "../model.js";
import type { OpenFile } from "../state/files.js";
import type { Phrase } from "../text/translate.js";

const VIEWS = { overview: "Overview", structures: "Structures", hex: "Hex" } as const;
const CONTENTS = {
  sections: "Sections",
  imports: "Imports",
  exports: "Exports",
  resources: "Resources",
  strings: "Strings",
  symbols: "Symbols",
  relocations: "Relocations",
  exceptions: "Exceptions",
  debug: "Debug",
  tls: "TLS",
  "load-config": "Load config",
  clr: ".NET",
  rich: "Rich header",
} as const;
const CHECKS = {
  signature: "Signature",
  hardening: "Hardening",
  dependencies: "Dependencies",
  compare: "Compare",
} as const;

export const PANEL_NAMES: Readonly<Record<PanelId, Phrase>> = { ...VIEWS, ...CONTENTS, ...CHECKS };

/** The panels that have something to show for a file, under their headings. */
export function panelGroups(file: OpenFile): [heading: Phrase | null, ids: PanelId[]][] {
  const offered = (group: object): PanelId[] =>
    (Object.keys(group) as PanelId[]).filter((id) => id in file.outline.panels);
  return [
    [null, offered(VIEWS)],
    ["Contents", offered(CONTENTS)],
    ["Checks", offered(CHECKS)],
  ];
}
