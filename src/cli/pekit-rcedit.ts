#!/usr/bin/env node
import { usageError } from "./command.js";
/** rcedit's command line: one file, silence on success, and exit code 1 on any failure. */
import { flagsHelp, parseEditArguments } from "./commands/edit/flags.js";
import { runEdit } from "./commands/edit/run.js";
import { stdout } from "./io/output.js";
import { runMain } from "./main.js";

const FAILED = 1;

async function run(words: string[]): Promise<void> {
  const args = parseEditArguments(words);
  const [path, extra] = args.paths;
  if (words.length === 0 || args.help)
    stdout.write(`Usage: pekit-rcedit <file> [changes] [options]\n\n${flagsHelp()}`);
  else if (path === undefined) throw usageError("name the file to edit");
  else if (extra !== undefined) throw usageError(`unexpected argument '${extra}'`);
  else await runEdit(args, true);
}

void runMain(() => run(process.argv.slice(2))).then(() => {
  if (process.exitCode) process.exitCode = FAILED;
});
