/** Lays a resource tree out as linkers do: directories, data entries, names, then the data. */
import { PekitError } from "../../bytes/errors.js";
import type { Rva } from "../../bytes/fields.js";
import { alignUp } from "../../bytes/words.js";
import {
  RESOURCE_HIGH_BIT,
  ResourceDataEntry,
  ResourceDirectory,
  ResourceDirectoryEntry,
  type ResourceId,
} from "../../format/directories/resources.js";
import { join, packUtf16, packWords } from "../../resources/pack.js";
import { bytesPiece, type Piece, zerosPiece } from "../output.js";
import type { Entry } from "./resource-set.js";

export interface TreeOptions {
  /** Where the tree will lie. */
  rva: Rva;
  dataAlignment: number;
  /** Whether an entry of the input goes on pointing at its data where that is. */
  staysInPlace(entry: Entry): boolean;
}

const LEVELS = ["type", "name", "language"] as const;

interface Directory {
  offset: number;
  children: { id: ResourceId; target: Directory | Entry }[];
}

function groupBy(entries: readonly Entry[], level: "type" | "name"): Map<ResourceId, Entry[]> {
  const groups = new Map<ResourceId, Entry[]>();
  for (const entry of entries) {
    const group = groups.get(entry[level]) ?? [];
    group.push(entry);
    groups.set(entry[level], group);
  }
  return groups;
}

/** Level by level, with their offsets. */
function planDirectories(entries: readonly Entry[]): { directories: Directory[]; end: number } {
  const directories: Directory[] = [];
  let pending: [Directory, readonly Entry[]][] = [[{ offset: 0, children: [] }, entries]];
  let end = 0;
  for (const level of LEVELS) {
    const next: typeof pending = [];
    for (const [directory, members] of pending) {
      directory.children =
        level === "language"
          ? members.map((entry) => ({ id: entry.language, target: entry }))
          : [...groupBy(members, level)].map(([id, group]) => {
              const target: Directory = { offset: 0, children: [] };
              next.push([target, group]);
              return { id, target };
            });
      directory.offset = end;
      end += ResourceDirectory.size + directory.children.length * ResourceDirectoryEntry.size;
      directories.push(directory);
    }
    pending = next;
  }
  return { directories, end };
}

function encodeDirectory(
  { children }: Directory,
  nameOffsets: ReadonlyMap<string, number>,
  leafOffsets: ReadonlyMap<Entry, number>,
): Uint8Array {
  const numberOfNamedEntries = children.filter(({ id }) => typeof id === "string").length;
  const numberOfIdEntries = children.length - numberOfNamedEntries;
  if (Math.max(numberOfNamedEntries, numberOfIdEntries) > 0xffff)
    throw new PekitError("too-large", "a resource directory would have more than 65535 entries");
  const rows = children.map(({ id, target }) =>
    ResourceDirectoryEntry.encode({
      name: typeof id === "string" ? RESOURCE_HIGH_BIT + (nameOffsets.get(id) ?? 0) : id,
      offsetToData:
        "children" in target ? RESOURCE_HIGH_BIT + target.offset : leafOffsets.get(target),
    }),
  );
  return join([ResourceDirectory.encode({ numberOfNamedEntries, numberOfIdEntries }), ...rows]);
}

/** `entries` are in the tree's order. */
export function encodeTree(entries: readonly Entry[], options: TreeOptions): Piece[] {
  const { directories, end: leavesStart } = planDirectories(entries);
  const leafOffsets = new Map(
    entries.map((entry, index) => [entry, leavesStart + index * ResourceDataEntry.size]),
  );
  let end = leavesStart + entries.length * ResourceDataEntry.size;

  const names: Uint8Array[] = [];
  const nameOffsets = new Map<string, number>();
  for (const id of entries.flatMap(({ type, name }) => [type, name])) {
    if (typeof id !== "string" || nameOffsets.has(id)) continue;
    nameOffsets.set(id, end);
    names.push(packWords([id.length]), packUtf16(id));
    end += 2 + id.length * 2;
  }

  const data: Piece[] = [];
  // Entries that shared their bytes go on sharing them.
  const placed = new Map<string | Piece, Rva>();
  const place = (entry: Entry): Rva => {
    if (entry.rva !== null && options.staysInPlace(entry)) return entry.rva;
    const identity = entry.rva === null ? entry.data : `${entry.rva}+${entry.data.size}`;
    if (!placed.has(identity)) {
      const start = alignUp(end, options.dataAlignment);
      data.push(zerosPiece(start - end), entry.data);
      end = start + entry.data.size;
      placed.set(identity, options.rva + start);
    }
    return placed.get(identity) as Rva;
  };
  const leaves = entries.map((entry) =>
    ResourceDataEntry.encode({
      offsetToData: place(entry),
      size: entry.data.size,
      codePage: entry.codePage,
    }),
  );
  const tables = directories.map((each) => encodeDirectory(each, nameOffsets, leafOffsets));
  return [bytesPiece(join([...tables, ...leaves, ...names])), ...data];
}
