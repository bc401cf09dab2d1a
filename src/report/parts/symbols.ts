import type { LineNumber } from "../../format/coff/line-numbers.js";
import type { AuxSymbol, CoffSymbol } from "../../format/coff/symbols.js";
import { type Block, table } from "../blocks.js";
import { type Demangled, definePart, type Part, withDemangled } from "../part.js";

const SPECIAL_SECTIONS: Readonly<Record<number, string>> = {
  0: "undefined",
  [-1]: "absolute",
  [-2]: "debug",
};

function describeAux(aux: AuxSymbol): string {
  switch (aux.kind) {
    case "file":
      return aux.fileName;
    case "section":
      return `${aux.length} bytes, ${aux.numberOfRelocations} relocations${aux.selectionName ? `, COMDAT ${aux.selectionName}` : ""}`;
    case "function":
      return aux.totalSize > 0 ? `function of ${aux.totalSize} bytes` : "function";
    case "function-bound":
      return `line ${aux.linenumber}`;
    case "weak-external":
      return `else symbol ${aux.tagIndex} (${aux.characteristicsName ?? aux.characteristics})`;
    default:
      return aux.data;
  }
}

function symbolBlocks(
  symbols: readonly Demangled<CoffSymbol>[],
  lineNumbers: readonly LineNumber[],
): Block[] {
  return [
    ...table(
      `COFF symbols (${symbols.length})`,
      {
        "#": "number",
        Value: "hex",
        Section: "text",
        Type: "hex",
        Class: "text",
        Name: "symbol",
        More: "text",
      },
      symbols.map(
        ({
          index,
          value,
          sectionNumber,
          type,
          storageClass,
          storageClassName,
          name,
          demangled,
          aux,
        }) => [
          index,
          value,
          SPECIAL_SECTIONS[sectionNumber] ?? sectionNumber,
          type,
          storageClassName ?? storageClass,
          demangled ?? name,
          aux && describeAux(aux),
        ],
      ),
    ),
    ...table(
      `Line numbers (${lineNumbers.length})`,
      { Line: "number", RVA: "rva", "Function's symbol": "number" },
      lineNumbers.map(({ linenumber, virtualAddress, symbolTableIndex }) => [
        linenumber,
        virtualAddress,
        symbolTableIndex,
      ]),
    ),
  ];
}

export const symbols: Part = definePart({
  name: "symbols",
  description: "COFF symbols and line numbers",
  hasSymbols: true,
  read: (file, options) => ({
    symbols: withDemangled(file.symbols, options),
    lineNumbers: file.lineNumbers,
  }),
  blocks: (data) => symbolBlocks(data.symbols, data.lineNumbers),
});
