import { JSON_OPTION, type Register, withExamples } from "../command.js";
import type { OutputOptions } from "../each-file.js";
import type { SplitCommandOptions } from "../edit/run-split-debug.js";

export const BY_EXTENSION_OPTION = [
  "--by-extension",
  "lay .DBG files out as a symbol tree: exe/NAME.dbg",
] as const;
export const DRY_RUN_OPTION = ["--dry-run", "say what would change, and write nothing"] as const;
export const FORCE_OPTION = ["--force", "go on where a payload or a packer may break"] as const;

export const registerSplitDebug: Register = (program) => {
  withExamples(
    program.command("split-debug"),
    "pekit split-debug app.exe -o symbols",
    "pekit split-debug *.exe *.dll -o symbols --by-extension",
  )
    .description("move the debug data of 32-bit images to .DBG files")
    .argument("<file...>", "files or wildcards; they are changed in place")
    .requiredOption("-o, --output <folder>", "where the .DBG files go")
    .option(...BY_EXTENSION_OPTION)
    .option(...DRY_RUN_OPTION)
    .option(...FORCE_OPTION)
    .option(...JSON_OPTION)
    .action(async (patterns: string[], options: SplitCommandOptions) => {
      const { runSplitDebug } = await import("../edit/run-split-debug.js");
      await runSplitDebug(patterns, options);
    });

  withExamples(
    program.command("match-debug"),
    "pekit match-debug app.exe app.dbg",
    "pekit match-debug app.exe symbols",
  )
    .description("say whether a .DBG file belongs to an image")
    .argument("<image>", "a program or DLL")
    .argument("[dbg]", "a .DBG file, or a folder to look in; by default, the image's")
    .option(...JSON_OPTION)
    .action(async (image: string, dbg: string | undefined, options: OutputOptions) => {
      const { runMatchDebug } = await import("../edit/run-match-debug.js");
      runMatchDebug(image, dbg, options);
    });
};
