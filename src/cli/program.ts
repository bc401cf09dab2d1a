import { existsSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { nearestName } from "../bytes/arguments.js";
import { escapeText } from "../report/escape.js";
import { type Register, version, withExamples } from "./command.js";
import { COMMAND_GROUPS, COMMAND_NAMES, isCommandWord } from "./command-list.js";
import { EXIT, raiseExitCode, stderr, stdout } from "./io/output.js";
import { runMain } from "./main.js";

/** The commands that a bundle holds, by name. */
export type Commands = Readonly<Record<string, { register: Register }>>;

export function createProgram(commands: Commands): Command {
  const program = new Command("pekit")
    .description("Open, explain and safely change Windows executables.")
    .usage("[command] [options] <file...>")
    .version(version())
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
            .replace(/\n\(Did you mean (\S+)\?\)/, "; did you mean '$1'?")
            .split("\n")
            .map(escapeText)
            .join("\n"),
        ),
    });
  for (const [heading, names] of Object.entries(COMMAND_GROUPS)) {
    program.commandsGroup(heading);
    for (const name of names) commands[name]?.register(program);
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

/** A first word that is no command is a file for the summary, unless it looks like a slip. */
function suggestCommand(program: Command, word: string): void {
  const known = [...program.commands.map((command) => command.name()), "help"];
  if (!isCommandWord(word) || known.includes(word) || existsSync(word)) return;
  const meant = nearestName(word, [...COMMAND_NAMES.filter((name) => name !== "parts"), ...known]);
  if (meant)
    program.error(`error: there is no command or file '${word}'; did you mean '${meant}'?`);
}

/** An unknown first flag goes to the summary, which does not know the program's own. */
function suggestVersion(program: Command, word: string): void {
  if (word !== "--version" && word.startsWith("--") && nearestName(word, ["--version"]))
    program.error(`error: unknown option '${word}'; did you mean '--version'?`);
}

/** What each bundle calls. */
export function start(commands: Commands): Promise<void> {
  return runMain(async () => {
    try {
      const program: Command = createProgram(commands);
      const [, , first, second] = process.argv;
      if (first === undefined) program.help({ error: true });
      suggestCommand(program, first === "help" ? (second ?? first) : first);
      suggestVersion(program, first);
      await program.parseAsync();
    } catch (error) {
      if (!(error instanceof CommanderError)) throw error;
      // Commander has printed its own message by now.
      if (error.exitCode !== 0) raiseExitCode(EXIT.trouble);
    }
  });
}
