import { hex32, rva, u32 } from "../../bytes/fields.js";
import { msg } from "../../bytes/message.js";
import type { Region } from "../../bytes/region.js";
import { type Shape, struct } from "../../bytes/struct.js";
import { type LineNumber, readLineNumberRecords } from "../coff/line-numbers.js";
import { type CoffSymbol, readSymbolRecords } from "../coff/symbols.js";

/** The two "lva" fields are offsets from this header. */
export const CoffSymbolsHeader = struct("IMAGE_COFF_SYMBOLS_HEADER", {
  numberOfSymbols: u32,
  lvaToFirstSymbol: hex32,
  numberOfLinenumbers: u32,
  lvaToFirstLinenumber: hex32,
  rvaToFirstByteOfCode: rva,
  rvaToLastByteOfCode: rva,
  rvaToFirstByteOfData: rva,
  rvaToLastByteOfData: rva,
});

export interface CoffDebugInfo extends Shape<typeof CoffSymbolsHeader> {
  kind: "coff";
  symbols: CoffSymbol[];
  lineNumbers: LineNumber[];
}

export function readCoffDebugInfo(data: Region): CoffDebugInfo {
  const header = data.read(CoffSymbolsHeader);
  const lines = data.slice(header.lvaToFirstLinenumber, msg`line number table`);
  return {
    kind: "coff",
    ...header,
    symbols: readSymbolRecords(
      data.slice(header.lvaToFirstSymbol, msg`symbol table`),
      header.numberOfSymbols,
    ),
    lineNumbers:
      data.reader.attempt(() => readLineNumberRecords(lines, header.numberOfLinenumbers)) ?? [],
  };
}
