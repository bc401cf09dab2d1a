/**
 * The structure tree: parts, groups, records and fields. Nodes are made only when they come into
 * sight, and are named by their path, such as "7.2.0".
 */

import type { Message, Text } from "../../bytes/message.js";
import type { UnwordedDiagnostic } from "../../bytes/reader.js";
import type { Extent } from "../../bytes/source.js";
import type { Field } from "../../bytes/struct.js";
import type { Executable } from "../../executable/executable.js";
import { DIRECTORY_NAMES, DirectoryEntry } from "../../format/headers/layouts.js";
import { fieldLabel } from "../../report/struct-rows.js";
import { formatCount, formatSize } from "../../report/values.js";
import type { Page, Shown } from "../model.js";
import { aboutDirectory, aboutField, aboutGroup, aboutStructure } from "./explanations.js";
import { Meanings } from "./meanings.js";
import { collectRecords, type FileRecord, type Group, SECTION_DATA } from "./records.js";

interface Description extends Extent {
  /** A heading is in words; the others are names from the specification or the file. */
  kind: "heading" | "record" | "field";
  label: Text;
  value: Shown;
  meaning: Text;
  /** Its line of explanation. */
  about: Message | undefined;
  isDirectory?: boolean;
  isSectionData?: boolean;
}

export interface TreeRow extends Description {
  path: string;
  childCount: number;
}

/** A node with the headings and the record above it. */
export interface Owner {
  trail: TreeRow[];
  /** The record around a field. */
  record: Extent | null;
}

interface TreeNode {
  childCount: number;
  child(index: number): TreeNode;
  describe(): Description;
}

interface Branch {
  node: TreeNode;
  /** Each group below the node, with the path from the node to the group's own. */
  groups: [Group, number[]][];
}

/** Their groups stand at the top of the tree, in file order. */
const HEADER_PARTS = ["dosHeader", "dosStub", "richHeader", "headers", "neHeader", "leHeader"];

function storedFields({ layout }: FileRecord): Field[] {
  return layout?.fields.filter(({ type }) => type.size > 0) ?? [];
}

function leaf(describe: () => Description): TreeNode {
  const node: TreeNode = { childCount: 0, child: () => node, describe };
  return node;
}

/** A group of one record is shown as that record. */
function isSingle({ count, what }: Group): boolean {
  return count === 1 && !aboutStructure(what)?.isList;
}

function parsePath(path: string): number[] {
  return path.split(".").map(Number);
}

/** Which children of a node are open, and which of theirs. */
type Opened = Map<number, Opened>;

/** A node counts as open only if all those above it are. */
function openedOf(paths: readonly string[]): Opened {
  const root: Opened = new Map();
  for (const path of paths.map(parsePath).sort((a, b) => a.length - b.length)) {
    const parent = path
      .slice(0, -1)
      .reduce<Opened | undefined>((level, index) => level?.get(index), root);
    parent?.set(path.at(-1) as number, new Map());
  }
  return root;
}

/** The rows below a node, or only those that come before its child `before`. */
function rowsBelow(node: TreeNode, opened: Opened, before: number = node.childCount): number {
  let count = before;
  for (const [index, inner] of opened)
    if (index < before) count += rowsBelow(node.child(index), inner);
  return count;
}

export class StructureTree {
  readonly diagnostics: readonly UnwordedDiagnostic[];
  private readonly meanings: Meanings;
  private readonly branches: Branch[];
  private readonly root: TreeNode;

  constructor(file: Executable) {
    const { parts, diagnostics } = collectRecords(file);
    this.diagnostics = diagnostics;
    this.meanings = new Meanings(file);
    const alone = (group: Group): Branch => ({
      node: this.groupNode(group),
      groups: [[group, []]],
    });
    const headers = HEADER_PARTS.flatMap((part) => parts.get(part) ?? []);
    this.branches = [
      ...headers.sort((a, b) => a.extent.offset - b.extent.offset).map(alone),
      ...(parts.get(SECTION_DATA) ?? []).map(alone),
      ...[...parts]
        .filter(([part]) => part !== SECTION_DATA && !HEADER_PARTS.includes(part))
        .map(([part, groups]) =>
          groups.length === 1 ? alone(groups[0] as Group) : this.partBranch(part, groups),
        ),
    ];
    const first = (this.branches[0] as Branch).node;
    this.root = {
      childCount: this.branches.length,
      child: (index) => this.branches[index]?.node ?? first,
      describe: first.describe,
    };
  }

  page(open: readonly string[], start: number, count: number): Page<TreeRow> {
    const opened = openedOf(open);
    const total = rowsBelow(this.root, opened);
    const rows: TreeRow[] = [];
    for (let index = start; index < Math.min(total, start + count); index++)
      rows.push(this.row(this.pathAt(this.root, opened, index)));
    return { total, start, rows };
  }

  /** The position of a node among the rows, or of its first closed ancestor. */
  indexOf(open: readonly string[], path: string): number {
    let [node, index] = [this.root, -1];
    let opened: Opened | undefined = openedOf(open);
    for (const step of parsePath(path)) {
      if (!opened) break;
      index += 1 + rowsBelow(node, opened, step);
      node = node.child(step);
      opened = opened.get(step);
    }
    return index;
  }

  /** The path of the smallest structure that holds a byte, down to its field. */
  pathOf(offset: number): string | null {
    let best: { size: number; path: number[] } | null = null;
    for (const [top, { groups }] of this.branches.entries()) {
      for (const [group, below] of groups) {
        const position = group.positionOf(offset);
        const record = position < 0 ? null : group.record(position);
        if (!record || (best && best.size <= record.size)) continue;
        const fields = storedFields(record);
        const field = fields.findLastIndex((each) => record.offset + each.offset <= offset);
        const path = [top, ...below];
        if (!isSingle(group)) path.push(position);
        if (fields.length > (isSingle(group) ? 0 : 1)) path.push(field);
        best = { size: record.size, path };
      }
    }
    return best?.path.join(".") ?? null;
  }

  owner(path: string): Owner {
    const steps = parsePath(path);
    const trail = steps.map((_, depth) => this.row(steps.slice(0, depth + 1)));
    const parent = trail.at(-1)?.kind === "field" ? trail.at(-2) : undefined;
    return { trail, record: parent ? { offset: parent.offset, size: parent.size } : null };
  }

  private pathAt(node: TreeNode, opened: Opened, row: number): number[] {
    let index = row;
    for (const [child, inner] of [...opened].sort(([a], [b]) => a - b)) {
      if (index <= child) break;
      const size = rowsBelow(node.child(child), inner);
      if (index <= child + size)
        return [child, ...this.pathAt(node.child(child), inner, index - child - 1)];
      index -= size;
    }
    return [index];
  }

  private row(path: readonly number[]): TreeRow {
    const node = path.reduce((parent, index) => parent.child(index), this.root);
    return { ...node.describe(), path: path.join("."), childCount: node.childCount };
  }

  private partBranch(part: string, groups: Group[]): Branch {
    const child = (index: number): TreeNode => this.groupNode(groups[index] as Group);
    const describe = (): Description => ({
      ...child(0).describe(),
      label: aboutGroup(part)?.heading ?? part,
      about: aboutGroup(part)?.about,
      value: { text: "" },
      meaning: "",
    });
    return {
      node: { childCount: groups.length, child, describe },
      groups: groups.map((group, index) => [group, [index]]),
    };
  }

  private groupNode(group: Group): TreeNode {
    const { what, count, extent, isSolid } = group;
    const note = aboutStructure(what);
    const heading = { kind: "heading", label: note?.heading ?? what, about: note?.about } as const;
    if (isSingle(group)) {
      const record = this.recordNode(group.record(0));
      const { layout } = group.record(0);
      const named = layout && { value: { text: "" }, meaning: layout.name };
      return { ...record, describe: () => ({ ...record.describe(), ...heading, ...named }) };
    }
    return {
      childCount: count,
      child: (position) => this.entryNode(group.record(position)),
      describe: () => ({
        ...heading,
        // Scattered records have no extent in common, so the first stands for them.
        ...(isSolid ? extent : { offset: extent.offset, size: group.record(0).size }),
        value: { text: `× ${formatCount(count)}` },
        meaning: isSolid ? formatSize(extent.size) : "",
      }),
    };
  }

  /** In a list, a record of one field is shown as that field. */
  private entryNode(record: FileRecord): TreeNode {
    const [only, ...others] = storedFields(record);
    if (!only || others.length > 0) return this.recordNode(record);
    const field = this.fieldNode(record, only);
    const label = `[${record.index}] ${fieldLabel(only.name)}`;
    return leaf(() => ({ ...field.describe(), kind: "record", label }));
  }

  private recordNode(record: FileRecord): TreeNode {
    const { part, what, layout, index, offset, size } = record;
    const directory = layout === DirectoryEntry ? DIRECTORY_NAMES[index] : undefined;
    const fields = storedFields(record);
    return {
      childCount: fields.length,
      child: (position) => this.fieldNode(record, fields[position] as Field),
      describe: () => {
        const caption = this.meanings.caption(record);
        return {
          kind: "record",
          label: `[${index}] ${caption || (layout?.name ?? "")}`.trim(),
          about: directory ? aboutDirectory(directory) : aboutStructure(what)?.about,
          isDirectory: directory !== undefined,
          isSectionData: part === SECTION_DATA,
          offset,
          size,
          ...(layout ? this.meanings.gist(record, layout) : this.meanings.content(record)),
        };
      },
    };
  }

  private fieldNode(record: FileRecord, field: Field): TreeNode {
    return leaf(() => ({
      kind: "field",
      label: fieldLabel(field.name),
      about: aboutField(record.layout?.name ?? "", field.name),
      offset: record.offset + field.offset,
      size: field.type.size,
      ...this.meanings.field(record, field),
    }));
  }
}
