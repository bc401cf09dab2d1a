import { type FingerprintOptions, fingerprint } from "../analysis/fingerprints.js";
import { summarize } from "../analysis/summary.js";
import { fingerprintBlocks } from "../report/fingerprints.js";
import { summaryBlocks } from "../report/summary.js";
import { type OutputOptions, reportEachFile } from "./each-file.js";

export function printSummaries(
  paths: readonly string[],
  options: OutputOptions & FingerprintOptions,
): Promise<void> {
  return reportEachFile(paths, { json: options.json, alwaysNamed: true }, (file) => {
    const summary = summarize(file);
    // Read only for what they may show to be wrong.
    void [file.boundImports, file.loadConfig, file.relocations];
    const prints = fingerprint(file, options);
    return {
      data: { ...summary, ...prints },
      blocks: () => [...summaryBlocks(summary, file), ...fingerprintBlocks(prints)],
    };
  });
}
