import { fingerprint } from "../../analysis/fingerprints.js";
import { summarize } from "../../analysis/summary.js";
import { fingerprintBlocks } from "../../report/fingerprints.js";
import { summaryBlocks } from "../../report/summary.js";
import { FILES_ARGUMENT, JSON_OPTION, type Register, withExamples } from "../command.js";
import { type OutputOptions, reportEachFile } from "../each-file.js";
import {
  addFingerprintFlags,
  type FingerprintFlags,
  fingerprintOptions,
} from "../fingerprint-options.js";

export const registerSummary: Register = (program) => {
  const command = program.command("summary", { isDefault: true });
  withExamples(
    addFingerprintFlags(command),
    "pekit app.exe",
    "pekit --json --hash sha256 bin/*.dll",
    "pekit - < app.exe",
  )
    .description("say what a file is, on one screen (the default command)")
    .argument(...FILES_ARGUMENT)
    .option(...JSON_OPTION)
    .action((paths: string[], options: OutputOptions & FingerprintFlags) =>
      reportEachFile(paths, { ...options, alwaysNamed: true }, (file) => {
        const summary = summarize(file);
        const prints = fingerprint(file, fingerprintOptions(options));
        return {
          data: { ...summary, ...prints },
          blocks: () => [...summaryBlocks(summary, file), ...fingerprintBlocks(prints)],
        };
      }),
    );
};
