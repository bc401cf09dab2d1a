import { msg } from "../../bytes/message.js";
import { countedTable } from "../blocks.js";
import { definePart, ifPresent } from "../part.js";

export const relocations = definePart({
  name: "relocations",
  description: "relocations",
  read: (file) => ({ relocations: file.relocations, coffRelocations: file.coffRelocations }),
  blocks: (data, file) => {
    // Cut, because any number of relocations may refer to one long name.
    const names = new Map(
      data.coffRelocations.length > 0
        ? file.symbols.map(({ index, name }) => [index, name.slice(0, 256)])
        : [],
    );
    return [
      ...countedTable(
        msg`Base relocations`,
        [
          [msg`RVA`, "rva"],
          [msg`Type`, "text"],
          [msg`Low half`, "hex"],
        ],
        data.relocations.map(({ rva, type, typeName, low }) => [
          rva,
          typeName ?? type,
          low ?? null,
        ]),
      ),
      ...countedTable(
        msg`COFF relocations`,
        [
          [msg`Section`, "number"],
          [msg`Offset`, "hex"],
          [msg`Type`, "text"],
          [msg`Index`, "number"],
          [msg`Symbol`, "symbol"],
        ],
        data.coffRelocations.map(
          ({ sectionNumber, virtualAddress, type, typeName, symbolTableIndex }) => [
            sectionNumber,
            virtualAddress,
            typeName ?? type,
            symbolTableIndex,
            names.get(symbolTableIndex) ?? null,
          ],
        ),
      ),
    ];
  },
  panel: {
    title: msg`Relocations`,
    icon: "M2.5 5h10M10 2.5L12.5 5 10 7.5M13.5 11h-10M6 8.5L3.5 11 6 13.5",
    order: 7,
    count: (file) =>
      file.sections.some((section) => section.numberOfRelocations > 0)
        ? 0
        : ifPresent(file, "baseRelocation"),
  },
  explain: () => ({
    structures: [
      {
        what: msg`base relocation table`,
        about: msg`The addresses to adjust when the image is loaded at another base.`,
        isList: true,
      },
      {
        what: msg`relocation table`,
        about: msg`The places where the linker must fill in a symbol's address.`,
        isList: true,
      },
    ],
    directories: {
      baseRelocation: msg`The addresses to adjust when the image moves.`,
    },
    fields: {
      IMAGE_RELOCATION: {
        virtualAddress: msg`The place to fill in, counted from the section's start.`,
        symbolTableIndex: msg`The symbol whose address goes there.`,
        type: msg`How the address is computed and stored; it depends on the machine.`,
      },
      IMAGE_BASE_RELOCATION: {
        virtualAddress: msg`The 4 KiB page to which this block's entries apply.`,
        sizeOfBlock: msg`The block's size, this header included.`,
      },
      BASE_RELOCATION_ENTRY: {
        typeAndOffset: msg`The kind of fixup in the top 4 bits, its place in the page in the rest.`,
      },
    },
  }),
});
