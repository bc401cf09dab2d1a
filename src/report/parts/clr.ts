import { ClrHeader } from "../../format/directories/clr.js";
import { fields, row, table } from "../blocks.js";
import { definePart, type Part } from "../part.js";
import { structRows } from "../struct-rows.js";

export const clr: Part = definePart({
  name: "clr",
  description: ".NET header",
  read: (file) => ({ clr: file.clr }),
  blocks: ({ clr: header }) =>
    header
      ? [
          ...fields("Assembly", [
            row("Name", "text", header.assembly?.name ?? null),
            row("Version", "text", header.assembly?.version ?? null),
            row("Culture", "text", header.assembly && (header.assembly.culture ?? "neutral")),
            row("Runtime", "text", header.metadataVersion),
          ]),
          ...table(
            "Referenced assemblies",
            { Name: "text", Version: "text", Culture: "text", "Public key or token": "text" },
            header.references.map(({ name, version, culture, publicKeyOrToken }) => [
              name,
              version,
              culture,
              publicKeyOrToken,
            ]),
          ),
          ...fields(".NET header", structRows(ClrHeader, header)),
          ...table(
            "Metadata streams",
            { Name: "text", Offset: "hex", Size: "number" },
            header.streams.map(({ name, offset, size }) => [name, offset, size]),
          ),
        ]
      : [],
});
