import { describeFailure } from "../../bytes/errors.js";
import { Editor } from "../../edit/editor.js";
import type { EditWarning, Result } from "../../edit/result.js";
import { replaceFiles } from "../../node/replace-files.js";
import { reportFailure } from "../each-file.js";
import { escapeText } from "../escape.js";
import { expandWildcards, openInput } from "../inputs.js";
import { printJson } from "../json.js";
import { complain, EXIT, raiseExitCode, stdout } from "../output.js";
import { type EditArguments, usageError } from "./flags.js";
import { Session } from "./steps.js";
import { cleanUpOnSignals, printChanges, printWarnings } from "./writing.js";

interface Outcome {
  changes: readonly string[];
  warnings: readonly EditWarning[];
  /** What a --get flag found. */
  value: string | null;
}

function editOne(path: string, args: EditArguments, isRcedit: boolean): Promise<Outcome> {
  const { output, dryRun, force } = args;
  return replaceFiles(async (replacement) => {
    const file = openInput(path);
    let session: Session | undefined;
    try {
      const editor = new Editor(file);
      session = new Session(editor, args.steps, isRcedit);
      await session.run();
      if (session.answer !== null) return { changes: [], warnings: [], value: session.answer };
      if (path === "-" && output === undefined && !dryRun)
        throw usageError("standard input cannot be changed in place; add -o FILE, or -o -");
      const result = editor.finish({ force }) as Result;
      const isWanted = !dryRun && (result.changes.length > 0 || output !== undefined);
      if (isWanted && output === "-") for (const chunk of result.chunks()) stdout.writeBytes(chunk);
      else if (isWanted) {
        cleanUpOnSignals();
        replacement.stage(output ?? path, result, path === "-" ? null : path);
      }
      return {
        changes: result.changes,
        warnings: [...session.warnings, ...result.warnings],
        value: null,
      };
    } finally {
      session?.close();
      file.close();
    }
  });
}

function checkOutput({ output, json, dryRun }: EditArguments, fileCount: number): void {
  if (output !== undefined && fileCount > 1)
    throw usageError("-o names one file, so only one can be edited");
  if (output !== "-" || dryRun) return;
  if (json) throw usageError("--json and -o - both need standard output");
  if (stdout.tty) throw usageError("standard output is a terminal; redirect it, or give -o a file");
}

/** As rcedit, it prints no changes, and the caller turns every failure into exit code 1. */
export async function runEdit(args: EditArguments, isRcedit: boolean): Promise<void> {
  const paths = isRcedit ? args.paths : await expandWildcards(args.paths);
  checkOutput(args, paths.length);
  const { output, dryRun, json } = args;
  for (const path of paths) {
    try {
      const { changes, warnings, value } = await editOne(path, args, isRcedit);
      printWarnings(path, warnings);
      if (json)
        printJson(
          value === null
            ? { path, output: output ?? path, dryRun, changes, warnings }
            : { path, value },
        );
      else if (value !== null && paths.length > 1)
        stdout.write(`${escapeText(`${path}: ${value}`)}\n`);
      else if (value !== null) stdout.write(stdout.tty ? `${escapeText(value)}\n` : value);
      else if (dryRun || (!isRcedit && output !== "-"))
        printChanges(output ?? path, changes, dryRun);
    } catch (error) {
      const failure = describeFailure(error);
      if (failure.code !== "no-such-string") reportFailure(path, error, args);
      else {
        if (json) printJson({ path, value: null });
        complain(`${path}: ${failure.message}`);
        raiseExitCode(EXIT.checkFailed);
      }
    }
  }
}
