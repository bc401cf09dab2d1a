import { RESOURCE_TYPE } from "../../format/directories/resources.js";
import {
  decodeStrings,
  encodeStrings,
  type StringEntry,
  stringBlockOf,
} from "../../resources/strings.js";
import { type ResourceKey, type ResourceSet, US_ENGLISH } from "./resource-set.js";

/** With no language given, the lowest that any string table has, as in rcedit. */
function blockOf(
  resources: ResourceSet,
  id: number,
  language: number | undefined,
): { key: ResourceKey; strings: StringEntry[] } {
  const type = RESOURCE_TYPE.STRING;
  const name = stringBlockOf(id);
  const [lowest = US_ENGLISH] = resources
    .find({ type })
    .map((entry) => entry.language)
    .sort((a, b) => a - b);
  const key = { type, name, language: language ?? lowest };
  const [entry] = resources.find(key);
  return { key, strings: entry ? decodeStrings(resources.read(entry), name) : [] };
}

export function getString(resources: ResourceSet, id: number, language?: number): string | null {
  return blockOf(resources, id, language).strings.find((entry) => entry.id === id)?.text ?? null;
}

export function setString(
  resources: ResourceSet,
  id: number,
  text: string,
  language?: number,
): void {
  if ((getString(resources, id, language) ?? "") === text) return;
  const { key, strings } = blockOf(resources, id, language);
  resources.put(key, encodeStrings([...strings, { id, text }]));
}
