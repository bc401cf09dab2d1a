import { statSync } from "node:fs";
import { dirname } from "node:path";
import { PekitError } from "../../bytes/errors.js";
import { msg } from "../../bytes/message.js";
import { compareWithDbg, type DebugMatch } from "../../edit/dbg-file.js";
import { imageToChange } from "../../edit/image-file.js";
import { dbgNameOf } from "../../edit/split-debug.js";
import type { Executable } from "../../executable/executable.js";
import { findDbgFiles } from "../../node/dbg-paths.js";
import { table } from "../../report/blocks.js";
import { escapeText } from "../../report/escape.js";
import type { FileFields } from "../../report/json.js";
import { JSON_OPTION, type Register, withExamples } from "../command.js";
import { type OutputOptions, reportFailure } from "../io/each-file.js";
import { EXIT, printJson, raiseExitCode, stdout } from "../io/output.js";
import { printBlocks } from "../io/text.js";
import { withFile } from "../shared/writing.js";

type Verdict = DebugMatch & { dbg: string };

function candidatesFor(image: Executable, path: string, given: string | undefined): string[] {
  if (given !== undefined && !statSync(given, { throwIfNoEntry: false })?.isDirectory())
    return [given];
  const found = findDbgFiles(path, dbgNameOf(image), given === undefined ? [] : [given]);
  if (found.length > 0) return found;
  throw new PekitError("not-found", `there is no .DBG file for it in ${given ?? dirname(path)}`);
}

function judge(image: Executable, dbg: string): Verdict {
  try {
    return { dbg, ...withFile(dbg, (file) => compareWithDbg(image, file)) };
  } catch (error) {
    throw error instanceof PekitError
      ? new PekitError(error.code, `${dbg}: ${error.message}`)
      : error;
  }
}

function printVerdict(path: string, { dbg, matches, differences }: Verdict): void {
  const verdict = stdout.style(matches ? "green" : "red", matches ? "matches" : "does not match");
  stdout.write(`${escapeText(dbg)} ${verdict} ${escapeText(path)}\n`);
  const rows = differences.map(({ field, image, dbg: other, isMismatch }) => [
    field,
    image,
    other,
    isMismatch ? null : "signing or editing changes this",
  ]);
  printBlocks(
    table(
      null,
      [
        [msg`Field`, "text"],
        [msg`Image`, "text"],
        [msg`.DBG`, "text"],
        [msg`Note`, "text"],
      ],
      rows,
    ),
  );
}

function runMatchDebug(path: string, given: string | undefined, options: OutputOptions): void {
  try {
    const verdicts = withFile(path, (image) =>
      candidatesFor(imageToChange(image), path, given).map((dbg) => judge(image, dbg)),
    );
    const best = verdicts.find(({ matches }) => matches) ?? (verdicts[0] as Verdict);
    if (options.json) printJson({ path, ...best });
    else printVerdict(path, best);
    if (!best.matches) raiseExitCode(EXIT.checkFailed);
  } catch (error) {
    reportFailure(path, error, options);
  }
}

export type Output = Pick<FileFields, "path"> & Verdict;

export const register: Register = (program) => {
  withExamples(
    program.command("match-debug"),
    "pekit match-debug app.exe app.dbg",
    "pekit match-debug app.exe symbols",
  )
    .description("say whether a .DBG file belongs to an image")
    .argument("<image>", "a program or DLL")
    .argument("[dbg]", "a .DBG file, or a folder to look in; by default, the image's")
    .option(...JSON_OPTION)
    .action((image: string, dbg: string | undefined, options: OutputOptions) => {
      runMatchDebug(image, dbg, options);
    });
};
