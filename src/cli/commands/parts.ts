/** A command for each part of a file. */
import type { Part } from "../../report/part.js";
import { PARTS, partsOfCommand, reportParts } from "../../report/parts/index.js";
import { FILES_ARGUMENT, JSON_OPTION, type Register, withExamples } from "../command.js";
import { DEMANGLE_OPTION, reportOptions } from "../demangler.js";
import { type OutputOptions, reportEachFile } from "../each-file.js";

export interface PartOptions extends OutputOptions {
  demangle?: boolean;
}

export async function printParts(
  paths: string[],
  parts: readonly Part[],
  options: PartOptions,
  subject: string,
): Promise<void> {
  const settings = await reportOptions(options);
  await reportEachFile(paths, { json: options.json, subject, isBrief: true }, (file) =>
    reportParts(file, parts, settings),
  );
}

export const registerParts: Register = (program) => {
  for (const part of PARTS) {
    const { name, description, hasSymbols } = part;
    const command = withExamples(
      program.command(name),
      `pekit ${name} app.exe`,
      `pekit ${name} --json${hasSymbols ? " --demangle" : ""} *.dll`,
    )
      .description(`show the ${description}`)
      .argument(...FILES_ARGUMENT)
      .option(...JSON_OPTION)
      .action(async (paths: string[], options: PartOptions) =>
        printParts(paths, await partsOfCommand(part), options, description),
      );
    if (hasSymbols) command.option(...DEMANGLE_OPTION);
  }
};
