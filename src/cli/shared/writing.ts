/** What the commands that change files have in common. */
import type { EditWarning } from "../../edit/result.js";
import type { Executable } from "../../executable/executable.js";
import type { Destination } from "../../node/destination.js";
import { requireUnchanged } from "../../node/open.js";
import { isSameFile, statsAt } from "../../node/paths.js";
import type { Content, Replacement } from "../../node/replace-files.js";
import { escapeText } from "../../report/escape.js";
import { usageError } from "../command.js";
import { openInput } from "../io/inputs.js";
import { complain, stdout } from "../io/output.js";

/** "-", or any other name of the same thing, such as /dev/stdout. */
export function isStandardOutput(path: string | undefined): boolean {
  if (path === undefined || path === "-") return path === "-";
  const stats = statsAt(path);
  // /dev/null can take both the file and the text.
  return isSameFile(stats, stdout.stats) && (!stats?.isCharacterDevice() || stdout.tty !== null);
}

/** The bytes of a file cannot share standard output with anything. */
export function requireFreeOutput(paths: readonly string[], json: boolean | undefined): void {
  if (paths.length > 1) throw usageError("standard output can take only one file");
  if (json) throw usageError("--json and the new file both need standard output");
  if (stdout.tty) throw usageError("standard output is a terminal; redirect it, or give -o a file");
  if (paths.some((path) => path !== "-" && isSameFile(statsAt(path), stdout.stats)))
    throw usageError(
      "standard output is the input file itself; leave out -o to change it in place",
    );
}

export interface Save {
  /** The file that it is made from. */
  input: { path: string; file: Executable };
  /** Null for standard output. */
  destination: Destination | null;
  content: Content;
}

export function save(
  replacement: Replacement,
  { input, destination, content }: Save,
): EditWarning[] {
  if (!destination) stdout.writeFile(content.chunks());
  const model = input.path === "-" ? null : statsAt(input.path);
  const warnings = destination ? replacement.stage(destination, content, model) : [];
  requireUnchanged(input.file);
  return warnings;
}

export function printWarnings(path: string, warnings: readonly EditWarning[]): void {
  for (const { message } of warnings) complain(`${path}: warning: ${message}`);
}

export function printChanges(path: string, changes: readonly string[], isDryRun: boolean): void {
  const lines = changes.map((change) => `${isDryRun ? "would " : ""}${change}`);
  for (const line of lines.length > 0 ? lines : ["nothing to change"])
    stdout.write(`${escapeText(`${path}: ${line}`)}\n`);
}

/** Opens a file that will be replaced, for as long as `use` runs. */
export function withFile<T>(path: string, use: (file: Executable) => T): T {
  if (path === "-") throw usageError("this command needs a file, not standard input");
  const file = openInput(path);
  try {
    return use(file);
  } finally {
    file.close();
  }
}

export const DRY_RUN_OPTION = ["--dry-run", "say what would change, and write nothing"] as const;
export const FORCE_OPTION = ["--force", "go on where a payload or a packer may break"] as const;

/** What --json prints for a file that was changed, or would be. */
export interface Written {
  path: string;
  dryRun: boolean;
  changes: readonly string[];
  warnings: readonly EditWarning[];
}
