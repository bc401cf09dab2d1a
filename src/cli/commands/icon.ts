import { type Command, InvalidArgumentError } from "commander";
import { type Register, withExamples } from "../command.js";
import type { IconOptions } from "../extract-files.js";

const LARGEST_SIZE = 4096;

function parseSize(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= LARGEST_SIZE) return Number(text);
  throw new InvalidArgumentError(`Give the side in pixels, from 1 to ${LARGEST_SIZE}.`);
}

function parseOutput(path: string): string {
  if (/^-$|.\.(png|ico)$/i.test(path)) return path;
  throw new InvalidArgumentError('The name must end in .png or .ico, or be "-".');
}

export const registerIcon: Register = (program) => {
  withExamples(
    program.command("icon"),
    "pekit icon app.exe -o app.ico",
    "pekit icon app.exe -o app.png --size 64",
  )
    .description("save the icon that Explorer would show")
    .argument("<file>", 'a file; "-" is standard input')
    .requiredOption(
      "-o, --output <file>",
      'a .png or .ico file; "-" is PNG on standard output',
      parseOutput,
    )
    .option(
      "--size <pixels>",
      "this size, scaled if need be (default: the largest; for .ico, all)",
      parseSize,
    )
    .option("--force", "replace the file if it exists")
    .option("--json", "describe the result as one line of JSON")
    .action(async (path: string, options: IconOptions, command: Command) => {
      if (options.json && options.output === "-")
        command.error("error: --json and the image cannot both go to standard output");
      const { runIcon } = await import("../extract-files.js");
      await runIcon(path, options);
    });
};
