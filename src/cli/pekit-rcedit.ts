#!/usr/bin/env node
/** rcedit's command line: one file, silence on success, and exit code 1 on any failure. */
import { describeFailure } from "../bytes/errors.js";
import { flagsHelp, parseEditArguments, usageError } from "./edit/flags.js";
import { runEdit } from "./edit/run-edit.js";
import { complain, stderr, stdout } from "./output.js";

const FAILED = 1;

async function main(words: string[]): Promise<void> {
  try {
    const args = parseEditArguments(words);
    const [path, extra] = args.paths;
    if (words.length === 0 || args.help)
      stdout.write(`Usage: pekit-rcedit <file> [changes] [options]\n\n${flagsHelp()}`);
    else if (path === undefined) throw usageError("name the file to edit");
    else if (extra !== undefined) throw usageError(`unexpected argument '${extra}'`);
    else await runEdit(args, true);
  } catch (error) {
    complain(describeFailure(error).message);
    process.exitCode = FAILED;
  }
  if (process.exitCode) process.exitCode = FAILED;
  stdout.flush();
  stderr.flush();
}

void main(process.argv.slice(2));
