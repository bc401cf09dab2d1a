import { isReproducible } from "../../analysis/summary.js";
import { ExportDirectory } from "../../format/directories/exports.js";
import { fields, table } from "../blocks.js";
import { definePart, type Part, withDemangled } from "../part.js";
import { structRows } from "../struct-rows.js";

export const exportsPart: Part = definePart({
  name: "exports",
  description: "exports",
  hasSymbols: true,
  read: (file, options) => ({
    exports: file.exports && {
      ...file.exports,
      functions: withDemangled(file.exports.functions, options),
    },
    exportedNames: file.exportedNames,
  }),
  blocks: (data, file) => [
    ...(data.exports
      ? fields("Export directory", structRows(ExportDirectory, data.exports, isReproducible(file)))
      : []),
    ...table(
      `Exports (${data.exports?.functions.length})`,
      { Ordinal: "number", RVA: "rva", Name: "symbol", "Forwards to": "text" },
      data.exports?.functions.map(({ ordinal, rva, name, demangled, forwarder }) => [
        ordinal,
        rva,
        demangled ?? name,
        forwarder,
      ]) ?? [],
    ),
    ...table(
      "Exported names",
      { Name: "symbol" },
      data.exportedNames.map((name) => [name]),
    ),
  ],
});
