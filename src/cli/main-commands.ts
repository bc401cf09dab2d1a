import { CommanderError } from "commander";
import { runMain } from "./main.js";
import { EXIT, raiseExitCode } from "./output.js";
import { createProgram } from "./program.js";

void runMain(async () => {
  try {
    const program = createProgram();
    if (process.argv.length <= 2) program.help({ error: true });
    await program.parseAsync();
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    // Commander has printed its own message by now.
    if (error.exitCode !== 0) raiseExitCode(EXIT.trouble);
  }
});
