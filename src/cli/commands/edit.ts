import type { Command } from "commander";
import { type Register, withExamples } from "../command.js";
import { type EditArguments, flagsHelp, parseEditArguments } from "../edit/flags.js";

function parseOrExplain(words: string[], command: Command): EditArguments {
  try {
    return parseEditArguments(words);
  } catch (error) {
    return command.error(`error: ${(error as Error).message}`);
  }
}

export const registerEdit: Register = (program) => {
  const command: Command = program
    .command("edit")
    .description("set the icon, version, manifest or any resource, without breaking the file")
    .usage("<file...> [changes] [options]")
    .argument("[file...]")
    // Commander only passes the words on; see edit/flags.ts.
    .helpOption(false)
    .allowUnknownOption()
    .passThroughOptions()
    .addHelpText("after", () => `\n${flagsHelp().trimEnd()}`)
    .action(async (words: string[]) => {
      const args = parseOrExplain(words, command);
      if (args.help) command.help();
      if (args.paths.length === 0) command.error("error: missing required argument 'file'");
      const { runEdit } = await import("../edit/run-edit.js");
      await runEdit(args, false);
    });
  withExamples(
    command,
    'pekit edit app.exe --set-icon logo.png --set-version-string ProductName "My App"',
    "pekit edit app.exe --set-file-version 1.2.3 -o dist/app.exe",
    "pekit edit app.exe --language de-DE --set-resource RCDATA/CONFIG config.json",
    "pekit edit app.exe --language all --set-file-version 2.0",
    "pekit edit node.exe -o app.exe --node-sea sea-prep.blob",
    "pekit edit app.exe --set-subsystem gui --dry-run",
  );
};
