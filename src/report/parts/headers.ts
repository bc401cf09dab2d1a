import { isReproducible } from "../../analysis/summary.js";
import { type Message, msg, type Text } from "../../bytes/message.js";
import type { Layout } from "../../bytes/struct.js";
import { architectureOf, type Executable, imageOf } from "../../executable/executable.js";
import {
  BigObjHeader,
  type DataDirectory,
  DosHeader,
  FileHeader,
  OptionalHeader,
  RomHeader,
  SeparateDebugHeader,
} from "../../format/headers/layouts.js";
import { LEGACY_LAYOUTS } from "../../format/headers/ne-le.js";
import { type Block, type FieldRow, fields, row, table } from "../blocks.js";
import { definePart } from "../part.js";
import { structRows } from "../struct-rows.js";
import { explainHeaders } from "./headers-explained.js";

function placeOf(file: Executable, { name, virtualAddress }: DataDirectory): Text | null {
  if (virtualAddress === 0) return null;
  if (name === "certificate") return msg`(a file offset)`;
  const segment = imageOf(file).map.find(virtualAddress);
  return segment ? (file.sections[segment.section]?.name ?? msg`(headers)`) : msg`(unmapped)`;
}

export const headers = definePart({
  name: "headers",
  description: "DOS, file and optional headers, and data directories",
  read: ({
    architecture,
    dosHeader,
    dosStub,
    neHeader,
    leHeader,
    separateDebugHeader,
    bigObjHeader,
    fileHeader,
    optionalHeader,
    romHeader,
    dataDirectories,
  }) => ({
    architecture,
    dosHeader,
    dosStub,
    neHeader,
    leHeader,
    separateDebugHeader,
    bigObjHeader,
    fileHeader,
    optionalHeader,
    romHeader,
    dataDirectories,
  }),
  blocks: (data, file) => {
    const { dosStub, neHeader, leHeader } = data;
    const header = (
      title: Message,
      layout: Layout,
      record: object | null,
      ...extra: FieldRow[]
    ): Block[] =>
      record ? fields(title, [...extra, ...structRows(layout, record, isReproducible(file))]) : [];
    const legacy = neHeader ?? leHeader;
    const names = [
      row(msg`Module name`, "text", legacy?.moduleName ?? null),
      row(msg`Description`, "text", legacy?.description ?? null),
    ];
    return [
      ...header(msg`DOS header`, DosHeader, data.dosHeader),
      ...(dosStub
        ? fields(msg`DOS stub`, [
            row(msg`Offset`, "offset", dosStub.offset),
            row(msg`Size`, "number", dosStub.size),
            row(msg`Message`, "text", dosStub.message),
          ])
        : []),
      ...header(msg`NE header`, LEGACY_LAYOUTS.ne, neHeader, ...names),
      ...header(msg`${file.format.toUpperCase()} header`, LEGACY_LAYOUTS.le, leHeader, ...names),
      ...header(msg`Separate debug header`, SeparateDebugHeader, data.separateDebugHeader),
      ...(data.bigObjHeader
        ? header(msg`Bigobj header`, BigObjHeader, data.bigObjHeader)
        : header(
            msg`File header`,
            FileHeader,
            data.fileHeader,
            row(msg`Architecture`, "text", architectureOf(file)),
          )),
      ...header(msg`Optional header`, OptionalHeader[32], data.optionalHeader),
      ...header(msg`ROM header`, RomHeader, data.romHeader),
      ...table(
        msg`Data directories`,
        [
          [msg`#`, "number"],
          [msg`Name`, "text"],
          [msg`Address`, "rva"],
          [msg`Size`, "number"],
          [msg`In`, "text"],
        ],
        data.dataDirectories.map((directory, index) => [
          index,
          directory.name,
          directory.virtualAddress,
          directory.size,
          placeOf(file, directory),
        ]),
      ),
    ];
  },
  explain: explainHeaders,
});
