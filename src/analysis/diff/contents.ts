/** The parts that are compared by size and by their bytes: sections, resources and the overlay. */
import { PekitError } from "../../bytes/errors.js";
import { LIMITS } from "../../bytes/limits.js";
import type { Extent } from "../../bytes/source.js";
import { type Executable, imageOf, storeOf } from "../../executable/executable.js";
import { RESOURCE_TYPE, type Resource } from "../../format/directories/resources.js";
import { resourceRegion } from "../../format/resources.js";
import { type Section, sectionExtent } from "../../format/sections.js";
import { decodeStrings } from "../../resources/strings.js";
import { accessOf } from "../summary.js";
import { differingRuns } from "./bytes.js";
import {
  byName,
  type Change,
  type ChangeArea,
  changeOf,
  clip,
  compareFacts,
  type Fact,
  type Pair,
  paired,
} from "./change.js";

function sizeOf({ virtualSize, sizeOfRawData }: Section): number {
  return virtualSize || sizeOfRawData;
}

function stringFacts([file, resource]: readonly [Executable, Resource | null]): Fact[] {
  if (resource?.type !== RESOURCE_TYPE.STRING || typeof resource.name !== "number") return [];
  const block = resource.name;
  const strings = storeOf(file).decode(resource, "strings", (bytes, { onDamage }) =>
    decodeStrings(bytes, block, onDamage),
  );
  return (strings ?? []).map(({ id, text }) => [`string ${id}/${resource.language}`, text]);
}

export class Contents {
  private readonly files: Pair<Executable>;
  /** False where the bytes are compared apart from this, with some left out. */
  private readonly comparesBytes: boolean;
  private allowance: number;

  constructor(files: Pair<Executable>, comparesBytes: boolean) {
    this.files = files;
    this.comparesBytes = comparesBytes;
    this.allowance = LIMITS.workFloor + LIMITS.workPerByte * (files[0].size + files[1].size);
  }

  sections(): Change[] {
    const [old, current] = this.files;
    const named = ({ sections }: Executable): Map<string, Section> =>
      byName(sections.map((section) => [section.name, section] as const));
    const stored = (file: Executable, section: Section): Extent => {
      const { offset, size } = sectionExtent(imageOf(file), section);
      return { offset, size: Math.min(size, sizeOf(section)) };
    };
    return [...paired(named(old), named(current))].flatMap(([name, before, after]) => {
      if (!before || !after)
        return changeOf("sections", name, before && sizeOf(before), after && sizeOf(after));
      const changes = compareFacts("sections", [before, after], (section) => [
        [`${name} size`, sizeOf(section)],
        [`${name} access`, accessOf(section.characteristics)],
        [
          `${name} flags`,
          section.characteristicsNames.filter((flag) => !/READ|WRITE|EXECUTE/.test(flag)).join(" "),
        ],
      ]);
      if (sizeOf(before) !== sizeOf(after)) return changes;
      const extents = [stored(old, before), stored(current, after)] as const;
      return [...changes, ...this.compareBytes("sections", name, extents)];
    });
  }

  resources(): Change[] {
    const [old, current] = this.files;
    const named = ({ resources }: Executable): Map<string, Resource> =>
      byName(
        resources.map((resource) => {
          const { type, typeName, name, language } = resource;
          return [
            `${clip(`${typeName ?? type}`)}/${clip(`${name}`)}/${language}`,
            resource,
          ] as const;
        }),
      );
    return [...paired(named(old), named(current))].flatMap(([name, before, after]) => {
      const strings = compareFacts<readonly [Executable, Resource | null]>(
        "resources",
        [
          [old, before],
          [current, after],
        ],
        stringFacts,
      );
      if (strings.length > 0) return strings;
      if (!before || !after)
        return changeOf("resources", name, before?.size ?? null, after?.size ?? null);
      if (before.size !== after.size)
        return changeOf("resources", `${name} size`, before.size, after.size);
      return this.compareBytes("resources", name, [
        resourceRegion(imageOf(old), before),
        resourceRegion(imageOf(current), after),
      ]);
    });
  }

  overlay(): Change[] {
    const [{ overlay: old }, { overlay: current }] = this.files;
    if (old && current && old.size === current.size)
      return this.compareBytes("other", "overlay", [old, current]);
    return compareFacts("other", [old, current], (side) => [["overlay size", side?.size ?? null]]);
  }

  private compareBytes(area: ChangeArea, name: string, [old, current]: Pair<Extent>): Change[] {
    if (!this.comparesBytes) return [];
    this.allowance -= old.size;
    if (this.allowance < 0) {
      throw new PekitError(
        "limit-exceeded",
        `its sections or resources overlap so much that comparing them would read over ${LIMITS.workPerByte} times the files' size`,
      );
    }
    const runs = differingRuns(this.files, [old.offset, current.offset], old.size);
    const isSame = old.size === current.size && runs.next().done;
    return isSame ? [] : [changeOf(area, `${name} contents`, null, null)];
  }
}
