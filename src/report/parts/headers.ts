import { isReproducible } from "../../analysis/summary.js";
import type { Layout } from "../../bytes/struct.js";
import { type Executable, imageOf } from "../../executable/executable.js";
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
import { definePart, type Part } from "../part.js";
import { structRows } from "../struct-rows.js";

function placeOf(file: Executable, { name, virtualAddress }: DataDirectory): string | null {
  if (virtualAddress === 0) return null;
  if (name === "certificate") return "(a file offset)";
  const segment = imageOf(file).map.find(virtualAddress);
  return segment ? (file.sections[segment.section]?.name ?? "(headers)") : "(unmapped)";
}

export const headers: Part = definePart({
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
      title: string,
      layout: Layout,
      record: object | null,
      ...extra: FieldRow[]
    ): Block[] =>
      record ? fields(title, [...extra, ...structRows(layout, record, isReproducible(file))]) : [];
    const legacy = neHeader ?? leHeader;
    const names = [
      row("Module name", "text", legacy?.moduleName ?? null),
      row("Description", "text", legacy?.description ?? null),
    ];
    return [
      ...header("DOS header", DosHeader, data.dosHeader),
      ...(dosStub
        ? fields("DOS stub", [
            row("Offset", "offset", dosStub.offset),
            row("Size", "number", dosStub.size),
            row("Message", "text", dosStub.message),
          ])
        : []),
      ...header("NE header", LEGACY_LAYOUTS.ne, neHeader, ...names),
      ...header(`${file.format.toUpperCase()} header`, LEGACY_LAYOUTS.le, leHeader, ...names),
      ...header("Separate debug header", SeparateDebugHeader, data.separateDebugHeader),
      ...(data.bigObjHeader
        ? header("Bigobj header", BigObjHeader, data.bigObjHeader)
        : header(
            "File header",
            FileHeader,
            data.fileHeader,
            row("Architecture", "text", data.architecture),
          )),
      ...header("Optional header", OptionalHeader[32], data.optionalHeader),
      ...header("ROM header", RomHeader, data.romHeader),
      ...table(
        "Data directories",
        { "#": "number", Name: "text", Address: "rva", Size: "number", In: "text" },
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
});

export const rich: Part = definePart({
  name: "rich",
  description: "Rich header",
  read: ({ richHeader }) => ({ richHeader }),
  blocks: ({ richHeader }) =>
    richHeader
      ? [
          ...fields("Rich header", [
            row("Offset", "offset", richHeader.offset),
            row("Size", "number", richHeader.size),
            row("Checksum", "hex", richHeader.key, richHeader.checksumValid ? "valid" : "wrong"),
          ]),
          ...table(
            "Tools",
            {
              Id: "hex",
              Build: "number",
              Count: "number",
              Tool: "text",
              Role: "text",
              Release: "text",
            },
            richHeader.entries.map(({ productId, build, count, productName, role, release }) => [
              productId,
              build,
              count,
              productName,
              role,
              release,
            ]),
          ),
        ]
      : [],
});

export const checksum: Part = definePart({
  name: "checksum",
  description: "image checksum",
  read: (file) => {
    const stored = file.optionalHeader?.checkSum;
    const computed = file.computeChecksum();
    if (stored === undefined || computed === null) return { checksum: null };
    return {
      checksum: {
        stored,
        computed,
        status: stored === 0 ? "not set" : stored === computed ? "valid" : "wrong",
      },
    };
  },
  blocks: ({ checksum: sums }) =>
    sums
      ? fields("Checksum", [
          row("Stored", "hex", sums.stored, sums.status),
          row("Computed", "hex", sums.computed),
        ])
      : [],
});
