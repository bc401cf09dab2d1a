#!/usr/bin/env node
import { CommanderError } from "commander";
import { describeFailure } from "../bytes/errors.js";
import { complain, EXIT, raiseExitCode, stderr, stdout } from "./output.js";
import { createProgram } from "./program.js";

async function main(): Promise<void> {
  try {
    const program = createProgram();
    if (process.argv.length <= 2) program.help({ error: true });
    await program.parseAsync();
  } catch (error) {
    // Commander has printed its own message by now.
    if (!(error instanceof CommanderError)) complain(describeFailure(error).message);
    if (!(error instanceof CommanderError && error.exitCode === 0)) raiseExitCode(EXIT.trouble);
  }
  stdout.flush();
  stderr.flush();
}

void main();
