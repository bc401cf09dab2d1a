import { summarize } from "../../analysis/summary.js";
import { summaryBlocks } from "../../report/summary.js";
import { FILES_ARGUMENT, JSON_OPTION, type Register, withExamples } from "../command.js";
import { type OutputOptions, reportEachFile } from "../each-file.js";

export const registerSummary: Register = (program) => {
  withExamples(
    program.command("summary", { isDefault: true }),
    "pekit app.exe",
    "pekit --json bin/*.dll",
    "pekit - < app.exe",
  )
    .description("say what a file is, on one screen (the default command)")
    .argument(...FILES_ARGUMENT)
    .option(...JSON_OPTION)
    .action((paths: string[], options: OutputOptions) =>
      reportEachFile(paths, { ...options, alwaysNamed: true }, (file) => {
        const summary = summarize(file);
        return { data: summary, blocks: () => summaryBlocks(summary, file) };
      }),
    );
};
