import { msg } from "../../bytes/message.js";
import { ClrHeader } from "../../format/directories/clr.js";
import { fields, row, table } from "../blocks.js";
import { definePart, ifPresent } from "../part.js";
import { structRows } from "../struct-rows.js";

export const clr = definePart({
  name: "clr",
  description: ".NET header",
  read: (file) => ({ clr: file.clr }),
  blocks: ({ clr: header }) =>
    header
      ? [
          ...fields(msg`Assembly`, [
            row(msg`Name`, "text", header.assembly?.name ?? null),
            row(msg`Version`, "text", header.assembly?.version ?? null),
            row(msg`Culture`, "text", header.assembly && (header.assembly.culture ?? msg`neutral`)),
            row(msg`Runtime`, "text", header.metadataVersion),
          ]),
          ...table(
            msg`Referenced assemblies`,
            [
              [msg`Name`, "text"],
              [msg`Version`, "text"],
              [msg`Culture`, "text"],
              [msg`Public key or token`, "text"],
            ],
            header.references.map(({ name, version, culture, publicKeyOrToken }) => [
              name,
              version,
              culture,
              publicKeyOrToken,
            ]),
          ),
          ...fields(msg`.NET header`, structRows(ClrHeader, header)),
          ...table(
            msg`Metadata streams`,
            [
              [msg`Name`, "text"],
              [msg`Offset`, "hex"],
              [msg`Size`, "number"],
            ],
            header.streams.map(({ name, offset, size }) => [name, offset, size]),
          ),
        ]
      : [],
  panel: {
    title: msg`.NET`,
    icon: "M8 2l5.5 3v6L8 14l-5.5-3V5zM2.5 5L8 8l5.5-3M8 8v6",
    order: 12,
    count: (file) => ifPresent(file, "clr"),
  },
  explain: () => ({
    groups: {
      clr: [msg`.NET`, msg`What the .NET runtime needs to load the assembly.`],
    },
    structures: [
      {
        what: msg`.NET header`,
        about: msg`Points to the metadata, and says which runtime is needed.`,
      },
      { what: msg`.NET metadata`, about: msg`The runtime's version and the list of streams.` },
      { what: msg`${""} stream`, about: msg`What was read of one stream of the .NET metadata.` },
    ],
    directories: {
      clr: msg`The header of a .NET assembly.`,
    },
    fields: {
      IMAGE_COR20_HEADER: {
        cb: msg`This header's size.`,
        majorRuntimeVersion: msg`The major version of the runtime's format; 2.`,
        minorRuntimeVersion: msg`The minor version of the runtime's format; 5 since .NET 2.`,
        metaDataRva: msg`Points to the metadata, which describes types and methods.`,
        metaDataSize: msg`The size of the metadata.`,
        flags: msg`Whether it has only managed code, needs 32 bits or has a strong name.`,
        entryPointToken: msg`The token of the method that runs first, or a native RVA.`,
        resourcesRva: msg`Points to the managed resources.`,
        resourcesSize: msg`The size of the managed resources.`,
        strongNameSignatureRva: msg`Points to the strong name's signature.`,
        strongNameSignatureSize: msg`The size of the strong name's signature.`,
        "codeManagerTableRva, codeManagerTableSize, exportAddressTableJumpsRva, exportAddressTableJumpsSize": msg`Unused; it should be zero.`,
        vTableFixupsRva: msg`Points to the slots through which native code calls managed code.`,
        vTableFixupsSize: msg`The size of the table of those slots.`,
        managedNativeHeaderRva: msg`Points to the header of precompiled code, such as ReadyToRun.`,
        managedNativeHeaderSize: msg`The size of the precompiled code's header.`,
      },
      "STORAGESIGNATURE, METADATA_TABLES_HEADER": {
        signature: msg`"BSJB", the mark of .NET metadata.`,
        majorVersion: msg`The format's major version.`,
        minorVersion: msg`The format's minor version.`,
        length: msg`The room for the runtime's version, which follows.`,
        reserved2: msg`Reserved; usually 1.`,
        heapSizes: msg`Which heaps need indexes of 4 bytes rather than 2.`,
        valid: msg`A bit for each table that is present.`,
        sorted: msg`A bit for each table that is sorted.`,
      },
      STORAGEHEADER: {
        flags: msg`Reserved; it should be zero.`,
        streams: msg`The number of streams.`,
      },
      STORAGESTREAM: {
        offset: msg`The stream's start, counted from that of the metadata.`,
        size: msg`The stream's size. Its name follows.`,
      },
      METADATA_ROW_COUNT: {
        rows: msg`The number of rows in one of the tables that are present.`,
      },
    },
  }),
});
