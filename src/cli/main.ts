import { describeFailure } from "../bytes/errors.js";
import { complain, EXIT, raiseExitCode, stderr, stdout } from "./io/output.js";

/** Runs a whole program. No stack trace reaches the user. */
export async function runMain(main: () => Promise<void>): Promise<void> {
  try {
    await main();
  } catch (error) {
    complain(describeFailure(error).message);
    raiseExitCode(EXIT.trouble);
  }
  stdout.flush();
  stderr.flush();
}
