/** The parts that are compared by size and by their bytes: sections, resources and the overlay. */

import { Budget, type Limit, WORK_FLOOR, WORK_PER_BYTE } from "../../bytes/budget.js";
import { msg, type Text } from "../../bytes/message.js";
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
  type ChangeArea,
  changeOf,
  clip,
  compareFacts,
  type Difference,
  type Fact,
  type Named,
  type Pair,
  paired,
} from "./change.js";

const COMPARED_BYTES: Limit = {
  floor: WORK_FLOOR,
  perByte: WORK_PER_BYTE,
  message: msg`its sections or resources overlap so much that comparing them would read over ${WORK_PER_BYTE} times the files' size`,
};

function sizeOf({ virtualSize, sizeOfRawData }: Section): number {
  return virtualSize || sizeOfRawData;
}

function stringFacts([file, resource]: readonly [Executable, Resource | null]): Fact[] {
  if (resource?.type !== RESOURCE_TYPE.STRING || typeof resource.name !== "number") return [];
  const block = resource.name;
  const strings = storeOf(file).decode(resource, "strings", (bytes, { onProblem }) =>
    decodeStrings(bytes, block, onProblem),
  );
  return (strings ?? []).map(({ id, text }) => [msg`string ${id}/${resource.language}`, text]);
}

export class Contents {
  private readonly files: Pair<Executable>;
  /** False where the bytes are compared apart from this, with some left out. */
  private readonly comparesBytes: boolean;
  private readonly budget: Budget;

  constructor(files: Pair<Executable>, comparesBytes: boolean) {
    this.files = files;
    this.comparesBytes = comparesBytes;
    this.budget = new Budget(COMPARED_BYTES, files[0].size + files[1].size);
  }

  sections(): Difference[] {
    const [old, current] = this.files;
    const named = ({ sections }: Executable): Named<Section> =>
      byName(sections.map((section) => [section.name, section] as const));
    const stored = (file: Executable, section: Section): Extent => {
      const { offset, size } = sectionExtent(imageOf(file), section);
      return { offset, size: Math.min(size, sizeOf(section)) };
    };
    return [...paired(named(old), named(current))].flatMap(([name, before, after]) => {
      if (!before || !after)
        return changeOf("sections", name, before && sizeOf(before), after && sizeOf(after));
      const changes = compareFacts("sections", [before, after], (section) => [
        [msg`${name} size`, sizeOf(section)],
        [msg`${name} access`, accessOf(section.characteristics)],
        [
          msg`${name} flags`,
          section.characteristicsNames.filter((flag) => !/READ|WRITE|EXECUTE/.test(flag)).join(" "),
        ],
      ]);
      if (sizeOf(before) !== sizeOf(after)) return changes;
      const extents = [stored(old, before), stored(current, after)] as const;
      return [...changes, ...this.compareBytes("sections", name, extents)];
    });
  }

  resources(): Difference[] {
    const [old, current] = this.files;
    const named = ({ resources }: Executable): Named<Resource> =>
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
        return changeOf("resources", msg`${name} size`, before.size, after.size);
      return this.compareBytes("resources", name, [
        resourceRegion(imageOf(old), before),
        resourceRegion(imageOf(current), after),
      ]);
    });
  }

  overlay(): Difference[] {
    const [{ overlay: old }, { overlay: current }] = this.files;
    if (old && current && old.size === current.size)
      return this.compareBytes("other", msg`overlay`, [old, current]);
    return compareFacts("other", [old, current], (side) => [
      [msg`overlay size`, side?.size ?? null],
    ]);
  }

  private compareBytes(area: ChangeArea, name: Text, [old, current]: Pair<Extent>): Difference[] {
    if (!this.comparesBytes) return [];
    this.budget.spend(old.size);
    const runs = differingRuns(this.files, [old.offset, current.offset], old.size);
    const isSame = old.size === current.size && runs.next().done;
    return isSame ? [] : [changeOf(area, msg`${name} contents`, null, null)];
  }
}
