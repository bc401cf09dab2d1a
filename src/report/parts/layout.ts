/** The parts that say where a file's bytes lie. */
import { fields, row, table } from "../blocks.js";
import { definePart, type Part } from "../part.js";
import { formatSize } from "../values.js";

/** Sections with the same flags share one list of names. */
const meanings = new WeakMap<readonly string[], string>();

function meaningOf(flagNames: readonly string[]): string {
  let meaning = meanings.get(flagNames);
  if (meaning === undefined) {
    meaning = flagNames.map((name) => name.replace(/^(CNT|MEM|LNK)_/, "")).join(" ");
    meanings.set(flagNames, meaning);
  }
  return meaning;
}

export const sections: Part = definePart({
  name: "sections",
  description: "sections",
  read: (file) => ({ sections: file.sections }),
  blocks: (data) =>
    table(
      "Sections",
      {
        "#": "number",
        Name: "text",
        RVA: "rva",
        "Virtual size": "hex",
        Offset: "offset",
        "Raw size": "hex",
        Flags: "hex",
        Meaning: "text",
      },
      data.sections.map((section, index) => [
        index + 1,
        section.name,
        section.virtualAddress,
        section.virtualSize,
        section.pointerToRawData,
        section.sizeOfRawData,
        section.characteristics,
        meaningOf(section.characteristicsNames),
      ]),
    ),
});

export const certificates: Part = definePart({
  name: "certificates",
  description: "certificate table",
  read: (file) => ({ certificates: file.certificates }),
  blocks: (data) =>
    table(
      "Certificate table",
      { Offset: "offset", Length: "number", Revision: "hex", Type: "text" },
      data.certificates.map(
        ({ offset, length, revision, certificateType, certificateTypeName }) => [
          offset,
          length,
          revision,
          certificateTypeName ?? certificateType,
        ],
      ),
    ),
});

export const overlay: Part = definePart({
  name: "overlay",
  description: "overlay (data after the image)",
  read: (file) => ({ overlay: file.overlay }),
  blocks: ({ overlay: found }) =>
    found
      ? fields("Overlay", [
          row("Offset", "offset", found.offset),
          row("Size", "number", found.size, formatSize(found.size)),
          row("Content", "text", found.content),
        ])
      : [],
});
