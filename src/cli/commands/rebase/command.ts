import { InvalidArgumentError } from "commander";
import { JSON_OPTION, type Register, withExamples } from "../../command.js";
import { BY_EXTENSION_OPTION } from "../../shared/splitter.js";
import { DRY_RUN_OPTION, FORCE_OPTION, type Written } from "../../shared/writing.js";
import { type RebaseCommandOptions, type Row, runRebase } from "./run.js";

/** Always hex, as for the SDK's REBASE. */
function parseBase(text: string): bigint {
  const digits = /^(?:0x)?([\da-f]+)$/i.exec(text.replace(/[`_]/g, ""))?.[1];
  if (!digits) throw new InvalidArgumentError("Give it in hex, such as 0x60000000.");
  return BigInt(`0x${digits}`);
}

export type Output = Row & Pick<Written, "dryRun">;

export const register: Register = (program) => {
  withExamples(
    program.command("rebase"),
    "pekit rebase -b 0x60000000 a.dll b.dll",
    "pekit rebase -b 0x70000000 -d -x symbols *.dll",
  )
    .description("give images new preferred addresses, one after another")
    .argument("<file...>", "files or wildcards, in the order to lay them out")
    .requiredOption(
      "-b, --base <hex>",
      "the first address, or with -d the end of the range",
      parseBase,
    )
    .option("-d, --down", "lay the files out downward")
    .option("-x, --split-debug <folder>", "also move the debug data to .DBG files there")
    .option(...BY_EXTENSION_OPTION)
    .option("--keep-timestamp", "do not add 1 to the time stamp")
    .option("-o, --output <path>", "write to this file, or into this folder, not in place")
    .option(...DRY_RUN_OPTION)
    .option(...FORCE_OPTION)
    .option(...JSON_OPTION)
    .action(async (patterns: string[], options: RebaseCommandOptions) => {
      await runRebase(patterns, options);
    });
};
