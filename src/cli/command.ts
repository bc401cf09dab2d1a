import type { Command } from "commander";

/** Adds a command to the program. What only its action needs is imported there, to keep start-up short. */
export type Register = (program: Command) => void;

/** Commands under their headings in --help. */
export type CommandGroups = Readonly<Record<string, readonly Register[]>>;

export const JSON_OPTION = ["--json", "print one line of JSON per file"] as const;
export const FILES_ARGUMENT = ["<file...>", 'files or wildcards; "-" is standard input'] as const;

export function withExamples(command: Command, ...examples: string[]): Command {
  return command.addHelpText(
    "after",
    `\nExamples:\n${examples.map((example) => `  ${example}`).join("\n")}`,
  );
}
