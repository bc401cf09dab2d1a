import { FILES_ARGUMENT, JSON_OPTION, type Register, withExamples } from "../command.js";
import type { OutputOptions } from "../each-file.js";
import {
  addFingerprintFlags,
  type FingerprintFlags,
  fingerprintOptions,
} from "../fingerprint-options.js";
import { printSummaries } from "../summaries.js";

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
      printSummaries(paths, { json: options.json, ...fingerprintOptions(options) }),
    );
};
