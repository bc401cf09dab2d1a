import { Command } from "commander";
import { type Register, withExamples } from "./command.js";
import { registerAddr } from "./commands/addr.js";
import { registerAudit } from "./commands/audit.js";
import { registerDeps } from "./commands/deps.js";
import { registerDiff } from "./commands/diff.js";
import { registerDump } from "./commands/dump.js";
import { registerEdit } from "./commands/edit.js";
import { registerExtract } from "./commands/extract.js";
import { registerIcon } from "./commands/icon.js";
import { registerParts } from "./commands/parts.js";
import { registerRebase } from "./commands/rebase.js";
import { registerScan } from "./commands/scan.js";
import { registerSplitDebug } from "./commands/split-debug.js";
import { registerSummary } from "./commands/summary.js";
import { registerVerify } from "./commands/verify.js";
import { registerView } from "./commands/view.js";
import { escapeText } from "./escape.js";
import { stderr, stdout } from "./output.js";

/** The build puts package.json's version here. */
declare const PEKIT_VERSION: string;

const GROUPS: Readonly<Record<string, readonly Register[]>> = {
  "Read:": [
    registerSummary,
    registerDump,
    registerAddr,
    registerView,
    registerScan,
    registerExtract,
    registerIcon,
  ],
  "Check:": [registerVerify, registerAudit, registerDeps, registerDiff],
  "Change:": [registerEdit, registerRebase, registerSplitDebug],
  "Read one part:": [registerParts],
};

export function createProgram(): Command {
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
  for (const [heading, registers] of Object.entries(GROUPS)) {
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
