/** Icon and cursor groups, with the images that they list by id. */
import { RESOURCE_TYPE, type ResourceId } from "../../format/directories/resources.js";
import {
  decodeIconGroup,
  encodeIconGroup,
  encodeIconImage,
  groupEntryOf,
  type IconFile,
  type IconGroup,
} from "../../resources/icons.js";
import type { Piece } from "../output.js";
import type { Entry, ResourceKey, ResourceSet } from "./resource-set.js";

const IMAGE_TYPES: ReadonlyMap<ResourceId, number> = new Map([
  [RESOURCE_TYPE.GROUP_ICON, RESOURCE_TYPE.ICON],
  [RESOURCE_TYPE.GROUP_CURSOR, RESOURCE_TYPE.CURSOR],
]);

export function isGroupType(type: ResourceId): boolean {
  return IMAGE_TYPES.has(type);
}

// A damaged group can still be replaced, and what it does list is still in use.
function readGroup(resources: ResourceSet, group: Entry): IconGroup {
  return decodeIconGroup(resources.read(group), () => undefined);
}

/** Windows takes an image in the group's language, or failing that in any. */
function imagesFor(resources: ResourceSet, group: Entry, id: number): Entry[] {
  const all = resources.find({ type: IMAGE_TYPES.get(group.type), name: id });
  const own = all.filter(({ language }) => language === group.language);
  return own.length > 0 ? own : all;
}

export function imagesOf(resources: ResourceSet, entries: readonly Entry[]): Entry[] {
  return entries
    .filter(({ type }) => isGroupType(type))
    .flatMap((group) =>
      readGroup(resources, group).entries.flatMap(({ id }) => imagesFor(resources, group, id)),
    );
}

/** Removes resources, and with each group the images that no other group uses. */
export function removeWithImages(resources: ResourceSet, entries: readonly Entry[]): void {
  const images = imagesOf(resources, entries);
  resources.remove(entries);
  if (images.length === 0) return;
  const inUse = new Set(imagesOf(resources, resources.find()));
  resources.remove(images.filter((image) => !inUse.has(image)));
}

/** Stores a group, and gives its images the lowest ids that are free. */
function putGroup(
  resources: ResourceSet,
  key: ResourceKey,
  group: IconGroup,
  images: readonly (Uint8Array | Piece)[],
): void {
  const type = IMAGE_TYPES.get(key.type) as number;
  removeWithImages(resources, resources.find(key));
  const taken = new Set([
    ...resources.find({ type }).map(({ name }) => name),
    ...resources
      .find({ type: key.type })
      .flatMap((other) => readGroup(resources, other).entries.map(({ id }) => id)),
  ]);
  let id = 0;
  const entries = group.entries.map((entry, index) => {
    do id++;
    while (taken.has(id));
    resources.put({ type, name: id, language: key.language }, images[index] as Uint8Array | Piece);
    return { ...entry, id };
  });
  resources.put(key, encodeIconGroup({ kind: group.kind, entries }));
}

export function putIconFile(resources: ResourceSet, key: ResourceKey, file: IconFile): void {
  const entries = file.images.map((image) => groupEntryOf(image, 0));
  putGroup(resources, key, { kind: file.kind, entries }, file.images.map(encodeIconImage));
}

export function copyGroup(resources: ResourceSet, from: ResourceSet, group: Entry): void {
  const { kind, entries } = readGroup(from, group);
  const found = entries.flatMap((entry) => {
    const [image] = imagesFor(from, group, entry.id);
    return image ? [{ entry, data: from.read(image) }] : [];
  });
  const copy = { kind, entries: found.map(({ entry }) => entry) };
  putGroup(
    resources,
    group,
    copy,
    found.map(({ data }) => data),
  );
}
