import { InvalidArgumentError, Option } from "commander";
import { type AuditCheckId, CHECK_IDS } from "../../analysis/audit/ids.js";
import type { AuditOptions } from "../audit.js";
import { JSON_OPTION, type Register, withExamples } from "../command.js";

const CHECK_NAMES = CHECK_IDS.join(", ");

function parseChecks(list: string, earlier: AuditCheckId[] = []): AuditCheckId[] {
  const named = list.split(",").flatMap((typed) => {
    const name = typed.trim().toLowerCase();
    const ids = CHECK_IDS.filter((id) => id === name || name === "all");
    if (ids.length > 0) return ids;
    throw new InvalidArgumentError(`There is no check "${typed}". The checks are: ${CHECK_NAMES}.`);
  });
  return [...new Set([...earlier, ...named])];
}

export const registerAudit: Register = (program) => {
  withExamples(
    program.command("audit"),
    "pekit audit app.exe",
    "pekit audit --require aslr,dep,cfg dist",
    "pekit audit --sarif dist > audit.sarif",
  )
    .description("say which defences a file was built with, and how to add the others")
    .argument("<path...>", 'files, folders or wildcards; "-" is standard input')
    .option(
      "--require <checks>",
      `exit 1 if one of these fails: all, or a comma-separated list of ${CHECK_NAMES}`,
      parseChecks,
    )
    .option(...JSON_OPTION)
    .addOption(new Option("--sarif", "print one SARIF 2.1.0 log").conflicts("json"))
    .action(async (paths: string[], options: AuditOptions) => {
      const { runAudit } = await import("../audit.js");
      await runAudit(paths, options, program.version() ?? "");
    });
};
