/** The COFF debug entry of an image whose symbols only the file header points to, as GNU's are. */

import type { ImageFile } from "../analysis/require-image.js";
import type { Extent } from "../bytes/source.js";
import { LineNumberRecord } from "../format/coff/line-numbers.js";
import { CoffSymbolsHeader } from "../format/debug/coff.js";
import { DEBUG_TYPE } from "../format/debug/details.js";
import { SECTION_FLAG } from "../format/headers/flags.js";
import type { DbgEntry } from "./dbg-file.js";
import { memorySize, pieceOf } from "./image-file.js";
import { bytesPiece, sizeOfPieces } from "./output.js";

/** Without symbols these pointers are stale. */
export function lineNumberExtents({ fileHeader, sections }: ImageFile): Extent[] {
  if (fileHeader.pointerToSymbolTable === 0) return [];
  return sections
    .map((section) => ({
      offset: section.pointerToLinenumbers,
      size: section.numberOfLinenumbers * LineNumberRecord.size,
    }))
    .filter(({ offset, size }) => offset > 0 && size > 0);
}

function rangeOf({ sections }: ImageFile, flag: number): [first: number, last: number] {
  const chosen = sections.filter(({ characteristics }) => characteristics & flag);
  const last = chosen.at(-1);
  return [chosen[0]?.virtualAddress ?? 0, last ? last.virtualAddress + memorySize(last) : 0];
}

export function makeCoffEntry(file: ImageFile, symbols: Extent): DbgEntry {
  const lines = lineNumberExtents(file).map((extent) => pieceOf(file, extent));
  const linesSize = sizeOfPieces(lines);
  const [rvaToFirstByteOfCode, rvaToLastByteOfCode] = rangeOf(file, SECTION_FLAG.CNT_CODE);
  const [rvaToFirstByteOfData, rvaToLastByteOfData] = rangeOf(
    file,
    SECTION_FLAG.CNT_INITIALIZED_DATA,
  );
  const header = CoffSymbolsHeader.encode({
    numberOfSymbols: file.fileHeader.numberOfSymbols,
    lvaToFirstSymbol: CoffSymbolsHeader.size + linesSize,
    numberOfLinenumbers: linesSize / LineNumberRecord.size,
    lvaToFirstLinenumber: linesSize > 0 ? CoffSymbolsHeader.size : 0,
    rvaToFirstByteOfCode,
    rvaToLastByteOfCode,
    rvaToFirstByteOfData,
    rvaToLastByteOfData,
  });
  return {
    fields: { type: DEBUG_TYPE.COFF, timeDateStamp: file.fileHeader.timeDateStamp },
    data: [bytesPiece(header), ...lines, pieceOf(file, symbols)],
  };
}
