/** The `manifest` command's own report. It needs the XML parser, so it is loaded late. */
import { type AssemblyIdentity, decodeManifest, type Manifest } from "../resources/manifest.js";
import { type Block, fields, row } from "./blocks.js";
import { definePart, type Part } from "./part.js";
import { manifest, manifestTextBlocks, readMainManifest } from "./parts/manifest.js";

function formatIdentity({ name, version }: AssemblyIdentity): string {
  return [name, version].filter(Boolean).join(" ");
}

/** What the manifest asks for, and then its text. */
export function manifestBlocks(parsed: Manifest): Block[] {
  const { identity, uiAccess, supportedSystems, dependencies, windowsSettings } = parsed;
  const settings = Object.entries(windowsSettings).filter(([name]) => !name.startsWith("dpiAware"));
  return [
    ...fields("Manifest", [
      row("Identity", "text", (identity && formatIdentity(identity)) || null),
      row("Description", "text", parsed.description || null),
      row("Execution level", "text", parsed.executionLevel, uiAccess ? "with UI access" : null),
      row("DPI awareness", "text", parsed.dpiAwareness),
      row(
        "Supports",
        "text",
        supportedSystems.map(({ id, name }) => name ?? id).join(", ") || null,
      ),
      row("Depends on", "text", dependencies.map(formatIdentity).join(", ") || null),
      ...settings.map(([name, value]) => row(name, "text", value)),
    ]),
    ...manifestTextBlocks(parsed.text),
  ];
}

export const parsedManifest: Part = definePart({
  name: manifest.name,
  description: manifest.description,
  read: (file) => ({ manifest: readMainManifest(file, decodeManifest) }),
  blocks: (data) => (data.manifest ? manifestBlocks(data.manifest) : []),
});
