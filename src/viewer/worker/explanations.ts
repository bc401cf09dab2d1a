/** What the parts' descriptors say about their bytes, by name. */

import type { Message } from "../../bytes/message.js";
import type { StructureNote } from "../../report/part.js";
import { PARTS } from "../../report/parts/index.js";

type Heading = Pick<StructureNote, "heading" | "about">;

const groups = new Map<string, Heading>();
const structures = new Map<string, StructureNote>();
const directories = new Map<string, Message>();
const fields = new Map<string, Message>();

for (const part of PARTS) {
  const explained = part.explain?.() ?? {};
  for (const [name, [heading, about]] of Object.entries(explained.groups ?? {}))
    groups.set(name, { heading, about });
  for (const note of explained.structures ?? []) structures.set(note.what.key, note);
  for (const [name, about] of Object.entries(explained.directories ?? {}))
    directories.set(name, about);
  for (const [layouts, lines] of Object.entries(explained.fields ?? {}))
    for (const [names, about] of Object.entries(lines))
      for (const layout of layouts.split(", "))
        for (const name of names.split(", ")) fields.set(`${layout}.${name}`, about);
}

/** A layout's name without its width: IMAGE_THUNK_DATA for IMAGE_THUNK_DATA64. */
export function familyOf(layoutName: string): string {
  return layoutName.replace(/(32|64)(?=$|_V2$)/, "");
}

export function aboutGroup(part: string): Heading | undefined {
  return groups.get(part);
}

export function aboutStructure(what: Message): StructureNote | undefined {
  return structures.get(what.key);
}

export function aboutDirectory(name: string): Message | undefined {
  return directories.get(name);
}

export function aboutField(layoutName: string, field: string): Message | undefined {
  return (
    fields.get(`${familyOf(layoutName)}.${field}`) ?? fields.get(`*.${field.replace(/\d+$/, "")}`)
  );
}
