import type { XmlElement } from "@rgrove/parse-xml";
import { PekitError } from "../../bytes/errors.js";
import { RESOURCE_TYPE, type ResourceId } from "../../format/directories/resources.js";
import { decodeManifest } from "../../resources/manifest.js";
import { encodeManifestText } from "../../resources/manifest-text.js";
import { findElements, localName, parseManifestXml } from "../../resources/manifest-xml.js";
import type { EditWarning } from "../result.js";
import { invalidManifest, readManifestInput } from "./manifest-input.js";
import { type Entry, type ResourceSet, US_ENGLISH } from "./resource-set.js";

export const LEVELS = ["asInvoker", "highestAvailable", "requireAdministrator"] as const;
export type ExecutionLevel = (typeof LEVELS)[number];

/** Decides the id of a new manifest. */
export type ManifestRole = "program" | "dll" | "dll-as-rcedit";

const LEVEL_PATH = ["trustInfo", "security", "requestedPrivileges", "requestedExecutionLevel"];
const ASSEMBLY_NAMESPACE = /^urn:schemas-microsoft-com:asm\.v[123]$/;
const TRUST_NAMESPACE = "urn:schemas-microsoft-com:asm.v3";
const EMPTY_MANIFEST = `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<assembly xmlns="urn:schemas-microsoft-com:asm.v1" manifestVersion="1.0">
</assembly>
`;
/** The ids that the loader reads: 1 in a program, 2 or 3 in a DLL. A file may have only one. */
const LAST_LOADER_ID = 16;
const PROGRAM_ID = 1;
const DLL_ID = 2;
const ATTRIBUTE = /(\s)([^\s=]+)(\s*=\s*)("[^"]*"|'[^']*')/g;

export function checkLevel(level: string): ExecutionLevel {
  const known = LEVELS.find((each) => each.toLowerCase() === String(level).toLowerCase());
  if (known) return known;
  throw new PekitError(
    "invalid-level",
    `"${level}" is not an execution level; use asInvoker, highestAvailable or requireAdministrator`,
  );
}

function parseRoot(text: string): XmlElement {
  try {
    return parseManifestXml(text);
  } catch (error) {
    throw error instanceof PekitError
      ? invalidManifest(error.message.replace(/^The/, "the"))
      : error;
  }
}

function prefixOf({ name }: XmlElement): string {
  return name.slice(0, name.indexOf(":") + 1);
}

/** A manifest in UTF-8, however it was saved. Refuses what would keep Windows from starting the program. */
export function prepareManifest(manifest: string | Uint8Array): {
  data: Uint8Array;
  warnings: EditWarning[];
} {
  const { text: given, guessedAt } =
    typeof manifest === "string"
      ? { text: manifest, guessedAt: null }
      : readManifestInput(manifest);
  const text = given
    .trimStart()
    // Text from a web page is indented with no-break spaces, which XML takes for content.
    .replace(/>\s+</g, (gap) => gap.replaceAll("\u00a0", " "))
    .replace(/^(<\?xml\s[^>]*?encoding\s*=\s*["'])utf-16\w*/i, "$1UTF-8");
  if (text === "") throw invalidManifest("the manifest is empty");
  if (typeof manifest === "string" && !text.includes("<"))
    throw invalidManifest("the manifest is not XML; give a file's text or bytes, not its path");
  const root = parseRoot(text);
  if (localName(root) !== "assembly")
    throw invalidManifest(`the manifest's root element is <${root.name}>, not <assembly>`);
  const namespace = root.attributes[`xmlns:${prefixOf(root)}`.replace(/:$/, "")] ?? "";
  if (!ASSEMBLY_NAMESPACE.test(namespace))
    throw invalidManifest(
      `the manifest's <assembly> lacks xmlns="urn:schemas-microsoft-com:asm.v1"`,
    );
  if (root.attributes.manifestVersion !== "1.0")
    throw invalidManifest(`the manifest's <assembly> lacks manifestVersion="1.0"`);
  const requests = findElements(root, ...LEVEL_PATH);
  if (requests.length > 1) throw invalidManifest("the manifest requests an execution level twice");
  for (const { attributes } of requests) checkLevel(attributes.level ?? "");
  const message = `the manifest was read as Windows-1252, because ${guessedAt} is not UTF-8; if that is wrong, save it as UTF-8`;
  const warnings = guessedAt ? [{ code: "manifest-encoding", message }] : [];
  return { data: encodeManifestText(text), warnings };
}

function loaderManifests(resources: ResourceSet): Entry[] {
  return resources
    .find({ type: RESOURCE_TYPE.MANIFEST })
    .filter(({ name }) => typeof name === "number" && name <= LAST_LOADER_ID);
}

/** What the file's manifest had and the new one lacks, of the things that decide whether it starts. */
export function manifestLosses(original: ResourceSet, edited: ResourceSet): string[] {
  const [[was], [now]] = [loaderManifests(original), loaderManifests(edited)];
  if (!was?.data.source || was.rva === now?.rva) return [];
  const before = decodeManifest(original.read(was), () => undefined);
  const after = now && decodeManifest(edited.read(now), () => undefined);
  const kept = new Set(after?.dependencies.map(({ name }) => name?.toLowerCase()));
  const losses = before.dependencies
    .filter(({ name }) => !kept.has(name?.toLowerCase()))
    .map(({ name }) => `the dependency on ${name}, without which the program may not start`);
  if (before.supportedSystems.length > 0 && !after?.supportedSystems.length)
    losses.push(
      "the supportedOS list, so Windows will report itself as Windows 8; Node.js, for one, refuses to run there",
    );
  return losses;
}

/** A DLL's manifest keeps its id: one with id 1 may be there to describe the DLL as an assembly. */
function idFor(old: readonly Entry[], role: ManifestRole): ResourceId {
  if (role === "program") return PROGRAM_ID;
  if (role === "dll-as-rcedit") return old[0]?.name ?? PROGRAM_ID;
  return (old.find(({ name }) => name !== PROGRAM_ID) ?? old[0])?.name ?? DLL_ID;
}

/** Puts it in place of the old one, in whichever language that was: Windows refuses to choose. */
export function setManifest(
  resources: ResourceSet,
  data: Uint8Array,
  role: ManifestRole,
  language: number = US_ENGLISH,
): EditWarning[] {
  const old = loaderManifests(resources);
  const name = idFor(old, role);
  resources.remove(old.filter((entry) => entry.name === name && entry.language !== language));
  resources.put({ type: RESOURCE_TYPE.MANIFEST, name, language }, data);
  if (role !== "dll" || name !== PROGRAM_ID) return [];
  const message =
    "its manifest keeps the id 1, which the loader does not apply to a DLL; for id 2, put --remove-resource MANIFEST first";
  return [{ code: "manifest-id", message }];
}

function withLevelAttribute(element: string, level: ExecutionLevel): string {
  const tag = /^<(?:[^>"']|"[^"]*"|'[^']*')*/.exec(element)?.[0] ?? "";
  let isSet = false;
  const changed = tag.replace(ATTRIBUTE, (whole, space, name, equals, value) => {
    if (name !== "level") return whole;
    isSet = true;
    return `${space}${name}${equals}${value[0]}${level}${value[0]}`;
  });
  const start = isSet ? changed : tag.replace(/^<[^\s/]+/, `$& level="${level}"`);
  return start + element.slice(tag.length);
}

/** Changes only the attribute, or adds only the elements that are missing. */
function withLevel(text: string, level: ExecutionLevel): string {
  const root = parseRoot(text);
  let depth = LEVEL_PATH.length;
  const at = (): XmlElement | undefined => findElements(root, ...LEVEL_PATH.slice(0, depth))[0];
  while (!at()) depth--;
  const { start, end, name } = at() as XmlElement;
  const old = text.slice(start, end);
  const replace = (element: string): string => text.slice(0, start) + element + text.slice(end);
  if (depth === LEVEL_PATH.length) return replace(withLevelAttribute(old, level));

  const prefix = depth === 0 ? "" : prefixOf(at() as XmlElement);
  const added = LEVEL_PATH.slice(depth, -1).reduceRight((inner, tag) => {
    const namespace = tag === "trustInfo" ? ` xmlns="${TRUST_NAMESPACE}"` : "";
    return `<${prefix}${tag}${namespace}>${inner}</${prefix}${tag}>`;
  }, `<${prefix}requestedExecutionLevel level="${level}" uiAccess="false"/>`);
  if (old.endsWith("/>")) return replace(`${old.slice(0, -2)}>${added}</${name}>`);
  const close = old.lastIndexOf("</");
  return replace(old.slice(0, close) + added + old.slice(close));
}

export function setExecutionLevel(
  resources: ResourceSet,
  level: ExecutionLevel,
  role: ManifestRole,
): void {
  const type = RESOURCE_TYPE.MANIFEST;
  const all = loaderManifests(resources);
  if (all.length === 0) {
    const data = encodeManifestText(withLevel(EMPTY_MANIFEST, level));
    resources.put({ type, name: idFor(all, role), language: US_ENGLISH }, data);
  }
  for (const entry of all.filter(({ name }) => name === all[0]?.name)) {
    // Visual C++ 2005 and 2008 count the linker's padding as part of the manifest.
    const text = readManifestInput(resources.read(entry)).text.replace(/>(\s*)[PADINGX]+$/, ">$1");
    const changed = withLevel(text, level);
    if (changed !== text) resources.put(entry, encodeManifestText(changed));
  }
}
