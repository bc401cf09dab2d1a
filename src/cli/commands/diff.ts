import { Option } from "commander";
import { type Register, withExamples } from "../command.js";
import type { DiffCommandOptions } from "../diff.js";

export const registerDiff: Register = (program) => {
  withExamples(
    program.command("diff"),
    "pekit diff old/app.exe new/app.exe",
    "pekit diff --breaking v1/core.dll v2/core.dll",
    "pekit diff --reproducible mine.exe released.exe",
  )
    .description("say what changed between two builds; exit 1 if they differ")
    .argument("<old>", 'a file; "-" is standard input')
    .argument("<new>", "the file to compare it with")
    .addOption(
      new Option(
        "--breaking",
        "exit 1 only for a removed export, a changed ordinal or a changed machine",
      ).conflicts("reproducible"),
    )
    .option(
      "--reproducible",
      "ignore time stamps, checksum, PDB id and signature, and say where any other byte differs",
    )
    .option("--json", "print one line of JSON")
    .action(async (old: string, current: string, options: DiffCommandOptions) => {
      const { runDiff } = await import("../diff.js");
      await runDiff(old, current, options);
    });
};
