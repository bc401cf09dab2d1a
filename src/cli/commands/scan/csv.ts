import { stringify } from "csv-stringify/sync";
import type { FingerprintOptions } from "../../../analysis/fingerprints.js";
import type { FileFacts } from "../../../analysis/scan-record.js";
import type { ScanRecord } from "../../../node/scan-worker.js";
import { escapeText } from "../../../report/escape.js";
import { stdout } from "../../io/output.js";

const FACT_COLUMNS = [
  "size",
  "format",
  "machine",
  "architecture",
  "subsystem",
  "subsystemName",
  "timeDateStamp",
  "toolchainName",
  "toolchainDescription",
  "packer",
  "fileVersion",
  "productName",
  "companyName",
  "pdbPath",
  "pdbId",
  "importedModules",
  "delayImportedModules",
  "overlaySize",
  "signed",
  "imphash",
  "richHash",
] as const satisfies readonly (keyof FileFacts)[];

function cell(value: FileFacts[keyof FileFacts]): string {
  if (typeof value !== "object" || value === null) return escapeText(String(value ?? ""));
  return escapeText(
    value
      .map((item) => (typeof item === "string" ? item : `${item.severity}:${item.code}`))
      .join(";"),
  );
}

function printRows(rows: string[][]): void {
  // Semicolons and tabs are quoted too, because some spreadsheets split on them and would find a formula behind.
  stdout.write(stringify(rows, { escape_formulas: true, quoted_match: /[;\t\r\n]/ }));
}

/** Prints the header row, and returns the printer of records. */
export function startCsv({
  hashes = [],
  entropy,
}: FingerprintOptions): (records: readonly ScanRecord[]) => void {
  const columns = [
    ...FACT_COLUMNS,
    ...hashes,
    ...(entropy ? (["entropy"] as const) : []),
    "diagnostics" as const,
  ];
  printRows([["path", ...columns, "error"]]);
  return (records) =>
    printRows(
      records.map((record) => {
        // A path must still open its file, so it is escaped only for a terminal.
        const path = stdout.tty ? escapeText(record.path) : record.path;
        if ("error" in record)
          return [
            path,
            ...columns.map(() => ""),
            cell(`${record.error.code}: ${record.error.message}`),
          ];
        return [path, ...columns.map((column) => cell(record[column])), ""];
      }),
    );
}
