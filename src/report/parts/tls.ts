import { TlsDirectory } from "../../format/directories/tls.js";
import { fields, table } from "../blocks.js";
import { definePart, type Part } from "../part.js";
import { structRows } from "../struct-rows.js";

export const tls: Part = definePart({
  name: "tls",
  description: "thread-local storage",
  read: (file) => ({ tls: file.tls }),
  blocks: (data, file) =>
    data.tls
      ? [
          ...fields("TLS directory", structRows(TlsDirectory[32], data.tls)),
          ...table(
            "TLS callbacks",
            { VA: "va", RVA: "rva" },
            data.tls.callbacks.map((va) => [va, file.vaToRva(va)]),
          ),
        ]
      : [],
});
