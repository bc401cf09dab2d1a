import { Command, CommanderError } from "commander";
import { type CommandGroups, withExamples } from "./command.js";
import { escapeText } from "./escape.js";
import { EXIT, raiseExitCode, stderr, stdout } from "./output.js";

/** The build puts package.json's version here. */
declare const PEKIT_VERSION: string;

export function createProgram(groups: CommandGroups): Command {
  const program = new Command("pekit")
    .description("Open, explain and safely change Windows executables.")
    .usage("[command] [options] <file...>")
    .version(PEKIT_VERSION)
    .enablePositionalOptions()
    .helpCommand(true)
    .showHelpAfterError("(add --help to see the usage)")
    .exitOverride()
    .configureOutput({
      writeOut: (text) => stdout.write(text),
      writeErr: (text) => stderr.write(text),
      // The message quotes an argument, which may be a file's name.
      outputError: (text, write) =>
        write(
          text
            .replace(/^error:/, "pekit:")
            .split("\n")
            .map(escapeText)
            .join("\n"),
        ),
    });
  for (const [heading, registers] of Object.entries(groups)) {
    program.commandsGroup(heading);
    for (const register of registers) register(program);
  }
  return withExamples(
    program,
    "pekit app.exe",
    "pekit imports --demangle app.exe",
    "pekit dump --json *.dll",
  ).addHelpText(
    "after",
    "\nExit codes: 0 done, 1 a check failed or files differ, 2 bad usage or an unusable file.",
  );
}

export async function runProgram(groups: CommandGroups): Promise<void> {
  try {
    const program = createProgram(groups);
    if (process.argv.length <= 2) program.help({ error: true });
    await program.parseAsync();
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    // Commander has printed its own message by now.
    if (error.exitCode !== 0) raiseExitCode(EXIT.trouble);
  }
}
