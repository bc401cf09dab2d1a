import { describeFailure, PekitError } from "../../../bytes/errors.js";
import { Editor } from "../../../edit/editor.js";
import type { EditWarning, Result } from "../../../edit/result.js";
import { Destination, outputPathFor } from "../../../node/destination.js";
import { canonicalPath, isFolder, statsAt } from "../../../node/paths.js";
import { replaceFiles } from "../../../node/replace-files.js";
import { escapeText } from "../../../report/escape.js";
import { usageError } from "../../command.js";
import { reportFailure } from "../../io/each-file.js";
import { expandWildcards, isStandardInput, openInput } from "../../io/inputs.js";
import { complain, EXIT, printJson, raiseExitCode, stdout } from "../../io/output.js";
import {
  isStandardOutput,
  printChanges,
  printWarnings,
  requireFreeOutput,
  save,
} from "../../shared/writing.js";
import type { EditArguments } from "./flags.js";
import { filesOf } from "./flags.js";
import { Session } from "./steps.js";

interface Outcome {
  changes: readonly string[];
  warnings: readonly EditWarning[];
  /** What a --get flag found. */
  value: string | null;
}

/** A null destination is standard output. */
function editOne(
  path: string,
  destination: Destination | null,
  args: EditArguments,
  isRcedit: boolean,
): Promise<Outcome> {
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
      const warnings = [...session.warnings, ...result.warnings];
      const isWanted = result.changes.length > 0 || output !== undefined;
      if (isWanted && !dryRun)
        warnings.push(
          ...save(replacement, { input: { path, file }, destination, content: result }),
        );
      else if (isWanted && path !== "-") destination?.target(statsAt(path));
      session.requireUnchanged();
      return { changes: result.changes, warnings, value: null };
    } finally {
      session?.close();
      file.close();
    }
  });
}

function checkOutput(paths: readonly string[], output: string): void {
  if (!isFolder(output)) {
    if (paths.length > 1)
      throw usageError(`for several files -o must name a folder, and ${output} is none`);
    return;
  }
  if (paths.includes("-"))
    throw usageError(`standard input has no name to take into ${output}; give -o a file`);
  const taken = new Set<string>();
  for (const path of paths) {
    const target = outputPathFor(path, output);
    if (taken.size === taken.add(canonicalPath(target)).size)
      throw new PekitError("name-taken", `${target} would be written twice`);
  }
}

/** As rcedit, it prints no changes, and the caller turns every failure into exit code 1. */
export async function runEdit(args: EditArguments, isRcedit: boolean): Promise<void> {
  const paths = isRcedit ? args.paths : await expandWildcards(args.paths);
  const { dryRun, json } = args;
  if (paths.includes("-") && args.steps.flatMap(filesOf).some(isStandardInput))
    throw usageError("standard input cannot be both the file to edit and a value");
  const isPiped = isStandardOutput(args.output);
  if (isPiped && !dryRun) requireFreeOutput(paths, json);
  else if (!isPiped && args.output !== undefined) checkOutput(paths, args.output);
  for (const path of paths) {
    try {
      const output = isPiped ? (args.output ?? "-") : outputPathFor(path, args.output);
      const destination = isPiped ? null : new Destination(output);
      const { changes, warnings, value } = await editOne(path, destination, args, isRcedit);
      printWarnings(path, warnings);
      if (json)
        printJson(value === null ? { path, output, dryRun, changes, warnings } : { path, value });
      else if (value !== null && paths.length > 1)
        stdout.write(`${escapeText(`${path}: ${value}`)}\n`);
      else if (value !== null) stdout.write(stdout.tty ? `${escapeText(value)}\n` : value);
      else if (dryRun || (!isRcedit && !isPiped)) printChanges(output, changes, dryRun);
    } catch (error) {
      const failure = describeFailure(error);
      if (failure.code !== "no-such-string") reportFailure(path, error, args);
      else {
        if (json) printJson({ path, value: null });
        complain(`${path}: ${failure.message}`);
        raiseExitCode(EXIT.checkFailed);
      }
    }
    // An interrupt must not lose the news of a file that has changed.
    stdout.flush();
  }
}
