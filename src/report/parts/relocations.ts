import { fields, row, table } from "../blocks.js";
import { definePart, type Part } from "../part.js";

export const relocations: Part = definePart({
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
      ...table(
        `Base relocations (${data.relocations.length})`,
        { RVA: "rva", Type: "text", "Low half": "hex" },
        data.relocations.map(({ rva, type, typeName, low }) => [
          rva,
          typeName ?? type,
          low ?? null,
        ]),
      ),
      ...table(
        `COFF relocations (${data.coffRelocations.length})`,
        { Section: "number", Offset: "hex", Type: "text", Index: "number", Symbol: "symbol" },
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
});

export const architecture: Part = definePart({
  name: "architecture",
  description: "architecture data or global pointer",
  read: ({ architectureData, globalPointer }) => ({ architectureData, globalPointer }),
  blocks: ({ architectureData: data, globalPointer }) => [
    ...fields("Architecture", [
      row("Global pointer", "rva", globalPointer),
      row("Data", "rva", data?.rva ?? null),
      row("Size", "number", data?.size ?? null),
      row("Description", "text", data?.description ?? null),
    ]),
    ...table(
      "Instruction patches",
      { RVA: "rva", Instruction: "hex", Mask: "hex" },
      data?.patches.map(({ fixupInstRva, newInst, mask }) => [fixupInstRva, newInst, mask]) ?? [],
    ),
  ],
});
