import { isReproducible } from "../../analysis/summary.js";
import { CoffSymbolsHeader } from "../../format/debug/coff.js";
import type { DebugEntry } from "../../format/debug/directory.js";
import { type Block, fields, row, table } from "../blocks.js";
import { definePart, type Part } from "../part.js";
import { structRows, timeNote } from "../struct-rows.js";

function detailBlocks({ details, typeName }: DebugEntry): Block[] {
  switch (details?.kind) {
    case "codeview":
      return fields("CodeView", [
        row(
          "Signature",
          "text",
          details.signature,
          details.path === null ? "symbols are in the file itself" : null,
        ),
        row("PDB", "text", details.path),
        row("GUID", "text", details.guid),
        row("Time stamp", "time", details.timeDateStamp),
        row("Age", "number", details.age),
        row("Symbol server key", "text", details.symbolServerKey),
      ]);
    case "coff":
      return fields("COFF debug header", structRows(CoffSymbolsHeader, details));
    case "misc":
      return fields("MISC", [
        row("Data type", "number", details.dataType),
        row("Name", "text", details.name, details.unicode ? "UTF-16" : null),
      ]);
    case "fpo":
      return table(
        `Frame pointer omission (${details.records.length})`,
        {
          RVA: "rva",
          Size: "number",
          Locals: "number",
          Parameters: "number",
          Prolog: "number",
          Registers: "number",
          Frame: "text",
          Uses: "text",
        },
        details.records.map((each) => [
          each.rva,
          each.size,
          each.locals,
          each.parameters,
          each.prologSize,
          each.savedRegisters,
          each.frameName,
          [each.hasSeh && "SEH", each.usesBp && "EBP"].filter(Boolean).join(" "),
        ]),
      );
    case "omap":
      return table(
        `${typeName} (${details.entries.length})`,
        { From: "hex", To: "hex" },
        details.entries.map(({ rva, rvaTo }) => [rva, rvaTo]),
      );
    case "vc-feature":
      return fields("Object files by feature", [
        row("Before Visual C++ 11", "number", details.preVc11),
        row("C and C++", "number", details.cAndCpp),
        row("/GS", "number", details.gs),
        row("/sdl", "number", details.sdl),
        row("guardN", "number", details.guardN),
      ]);
    case "pogo":
      return table(
        `POGO ${details.signature}`.trim(),
        { RVA: "rva", Size: "number", Name: "text" },
        details.entries.map(({ rva, size, name }) => [rva, size, name]),
      );
    case "repro":
      return fields("Reproducible build", [row("Hash", "text", details.hash)]);
    case "pdb-checksum":
      return fields("PDB checksum", [
        row("Algorithm", "text", details.algorithm),
        row("Checksum", "text", details.checksum),
      ]);
    case "ex-dll-characteristics":
      return fields("Extended DLL characteristics", [
        row("Flags", "hex", details.flags, details.flagsNames.join(" ")),
      ]);
    default:
      return [];
  }
}

export const debug: Part = definePart({
  name: "debug",
  description: "debug directory",
  read: (file) => ({ debug: file.debug }),
  blocks: (data, file) => {
    const stampsAreHashes = isReproducible(file);
    return [
      ...table(
        "Debug directory",
        {
          Type: "text",
          Size: "number",
          RVA: "rva",
          Offset: "offset",
          Version: "text",
          Stamp: "time",
          Date: "text",
        },
        data.debug.map((entry) => [
          entry.typeName ?? entry.type,
          entry.sizeOfData,
          entry.addressOfRawData,
          entry.pointerToRawData,
          `${entry.majorVersion}.${entry.minorVersion}`,
          entry.timeDateStamp,
          timeNote(entry.timeDateStamp, stampsAreHashes),
        ]),
      ),
      ...data.debug.flatMap(detailBlocks),
    ];
  },
});
