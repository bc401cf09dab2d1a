import { msg } from "../../bytes/message.js";
import { fields, row, table } from "../blocks.js";
import { definePart } from "../part.js";

export const architecture = definePart({
  name: "architecture",
  description: "architecture data or global pointer",
  read: ({ architectureData, globalPointer }) => ({ architectureData, globalPointer }),
  blocks: ({ architectureData: data, globalPointer }) => [
    ...fields(msg`Architecture`, [
      row(msg`Global pointer`, "rva", globalPointer),
      row(msg`Data`, "rva", data?.rva ?? null),
      row(msg`Size`, "number", data?.size ?? null),
      row(msg`Description`, "text", data?.description ?? null),
    ]),
    ...table(
      msg`Instruction patches`,
      [
        [msg`RVA`, "rva"],
        [msg`Instruction`, "hex"],
        [msg`Mask`, "hex"],
      ],
      data?.patches.map(({ fixupInstRva, newInst, mask }) => [fixupInstRva, newInst, mask]) ?? [],
    ),
  ],
  panel: "sections",
  explain: () => ({
    groups: {
      architectureData: [msg`Architecture data`, msg`Data for one kind of processor.`],
    },
    structures: [
      {
        what: msg`architecture data`,
        about: msg`Data for one kind of processor, or a description.`,
      },
      {
        what: msg`architecture entry table`,
        about: msg`Instructions to replace on some Alpha processors.`,
        isList: true,
      },
    ],
    directories: {
      architecture: msg`Data for one kind of processor; unused today.`,
      globalPointer: msg`The value of the global pointer register, as on IA-64.`,
    },
    fields: {
      IMAGE_ARCHITECTURE_HEADER: {
        mask: msg`The processor feature that the patches depend on.`,
        firstEntryRva: msg`Points to the patches.`,
      },
      IMAGE_ARCHITECTURE_ENTRY: {
        fixupInstRva: msg`The instruction to replace.`,
        newInst: msg`The instruction that takes its place.`,
      },
    },
  }),
});
