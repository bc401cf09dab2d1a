import { type Executable, storeOf } from "../../executable/executable.js";
import { RESOURCE_TYPE } from "../../format/directories/resources.js";
import { decodeManifestText } from "../../resources/manifest-text.js";
import type { OnDamage } from "../../resources/scanner.js";
import { mainResource } from "../../resources/store.js";
import type { Block } from "../blocks.js";
import { definePart, type Part } from "../part.js";

/** Runs a decoder on the manifest that speaks for the file. */
export function readMainManifest<T>(
  file: Executable,
  decode: (bytes: Uint8Array, onDamage: OnDamage) => T,
): T | null {
  const resource = mainResource(file.resources, RESOURCE_TYPE.MANIFEST);
  return (
    resource &&
    storeOf(file).decode(resource, "manifest", (bytes, { onDamage }) => decode(bytes, onDamage))
  );
}

export function manifestTextBlocks(text: string): Block[] {
  const lines = text
    .trim()
    .replaceAll("\t", "  ")
    .split(/\r{0,2}\n|\r/);
  return [
    {
      type: "notes",
      title: "Manifest text",
      notes: lines.map((line) => ({ tone: "plain", text: line })),
    },
  ];
}

/** The text alone, so that `dump` needs no XML parser. */
export const manifest: Part = definePart({
  name: "manifest",
  description: "manifest",
  read: (file) => ({
    manifest: readMainManifest(file, (bytes) => ({ text: decodeManifestText(bytes) })),
  }),
  blocks: (data) => (data.manifest ? manifestTextBlocks(data.manifest.text) : []),
});
