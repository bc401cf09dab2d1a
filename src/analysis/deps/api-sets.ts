/** The schema in apisetschema.dll, which maps names such as api-ms-win-core-file-l1-2-0 to real DLLs. */
import { hex32, u32 } from "../../bytes/fields.js";
import { type Message, msg } from "../../bytes/message.js";
import type { Region } from "../../bytes/region.js";
import { struct } from "../../bytes/struct.js";
import { type Executable, imageOf } from "../../executable/executable.js";
import { sectionExtent } from "../../format/sections.js";

const Namespace = struct("API_SET_NAMESPACE", {
  version: u32,
  size: u32,
  flags: hex32,
  count: u32,
  entryOffset: hex32,
});
const NamespaceEntry = struct("API_SET_NAMESPACE_ENTRY", {
  flags: hex32,
  nameOffset: hex32,
  nameLength: u32,
  hashedLength: u32,
  valueOffset: hex32,
  valueCount: u32,
});
const ValueEntry = struct("API_SET_VALUE_ENTRY", {
  flags: hex32,
  nameOffset: hex32,
  nameLength: u32,
  valueOffset: hex32,
  valueLength: u32,
});

/** That of Windows 10 and 11, and of Wine. */
const VERSION = 6;
const PART = "apiSets";

/** For each set, its host by importer. The importer "" is the default, and the host "" is none. */
export type ApiSets = Map<string, Map<string, string>>;

function readSchema(schema: Region): ApiSets {
  const { version, count, entryOffset } = schema.read(Namespace);
  if (version !== VERSION)
    throw schema.problem("unsupported", msg`Its schema has version ${version}, not ${VERSION}`);
  const text = (at: number, size: number): string =>
    size === 0 ? "" : schema.utf16(at, size >>> 1).toLowerCase();
  const sets: ApiSets = new Map();
  for (const entry of schema.table(NamespaceEntry, entryOffset, count)) {
    const hosts = schema
      .table(ValueEntry, entry.valueOffset, entry.valueCount)
      .map((value, index): [string, string] => [
        index === 0 ? "" : text(value.nameOffset, value.nameLength),
        text(value.valueOffset, value.valueLength),
      ]);
    sets.set(text(entry.nameOffset, entry.hashedLength), new Map(hosts));
  }
  return sets;
}

/** The schema, or why it cannot be used. */
export function readApiSets(file: Executable): ApiSets | Message {
  const image = imageOf(file);
  const section = file.sections.find(({ name }) => name === ".apiset");
  if (!section) return msg`It has no .apiset section`;
  const { offset, size } = sectionExtent(image, section);
  const { reader } = image;
  const sets = reader.part(PART, new Map(), () =>
    readSchema(reader.at(offset, msg`API set schema`, size)),
  );
  return reader.firstError([PART]) ?? sets;
}

/** The DLL that stands behind a set: "" if none does, and null if the schema lacks the set. */
export function hostOf(sets: ApiSets, key: string, importer: string): string | null {
  // The loader ignores the last number of the version.
  const hosts = sets.get(key.slice(0, key.lastIndexOf("-")));
  return hosts ? (hosts.get(importer) ?? hosts.get("") ?? "") : null;
}
