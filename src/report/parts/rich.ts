import { msg } from "../../bytes/message.js";
import type { RichHeader } from "../../format/headers/rich.js";
import { toolRole } from "../../format/headers/rich-tools.js";
import { type Block, fields, row, table } from "../blocks.js";
import { definePart } from "../part.js";

function richBlocks(richHeader: RichHeader | null): Block[] {
  if (!richHeader) return [];
  return [
    ...fields(msg`Rich header`, [
      row(msg`Offset`, "offset", richHeader.offset),
      row(msg`Size`, "number", richHeader.size),
      row(msg`Checksum`, "hex", richHeader.key, richHeader.checksumValid ? msg`valid` : msg`wrong`),
    ]),
    ...table(
      msg`Tools`,
      [
        [msg`Id`, "hex"],
        [msg`Build`, "number"],
        [msg`Count`, "number"],
        [msg`Tool`, "text"],
        [msg`Role`, "text"],
        [msg`Release`, "text"],
      ],
      richHeader.entries.map(({ productId, build, count, productName, release }) => [
        productId,
        build,
        count,
        productName,
        toolRole(productName),
        release,
      ]),
    ),
  ];
}

export const rich = definePart({
  name: "rich",
  description: "Rich header",
  read: ({ richHeader }) => ({ richHeader }),
  blocks: (data) => richBlocks(data.richHeader),
  panelBlocks: (file) => richBlocks(file.richHeader).reverse(),
  panel: {
    title: msg`Rich header`,
    icon: "M4.5 3h7L14 6.5l-6 7-6-7zM2 6.5h12",
    order: 13,
    count: (file) => (file.richHeader ? 0 : null),
  },
  explain: () => ({
    structures: [
      {
        what: msg`Rich header`,
        about: msg`Microsoft's linker lists here the tools that made its inputs.`,
      },
    ],
    fields: {
      RICH_START: {
        mark: msg`"DanS", masked with the key.`,
        padding: msg`Three zeros, masked with the key.`,
      },
      RICH_ENTRY: {
        toolAndBuild: msg`A tool's id above and its build below, masked with the key.`,
        count: msg`How many of the linker's inputs the tool made, masked with the key.`,
      },
      RICH_END: {
        mark: msg`"Rich", which ends the list.`,
        key: msg`The key, which is also a checksum of the DOS stub and the list.`,
      },
    },
  }),
});
