import { statSync } from "node:fs";
import { dirname } from "node:path";
import { PekitError } from "../../bytes/errors.js";
import { compareWithDbg, type DebugMatch } from "../../edit/dbg-file.js";
import { requireImage } from "../../edit/image-file.js";
import { dbgNameOf } from "../../edit/split-debug.js";
import type { Executable } from "../../executable/executable.js";
import { findDbgFiles } from "../../node/dbg-paths.js";
import { table } from "../../report/blocks.js";
import { type OutputOptions, reportFailure } from "../each-file.js";
import { escapeText } from "../escape.js";
import { printJson } from "../json.js";
import { EXIT, raiseExitCode, stdout } from "../output.js";
import { printBlocks } from "../text.js";
import { withFile } from "./writing.js";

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
  printBlocks(table("", { Field: "text", Image: "text", ".DBG": "text", Note: "text" }, rows));
}

export function runMatchDebug(
  path: string,
  given: string | undefined,
  options: OutputOptions,
): void {
  try {
    const verdicts = withFile(path, (image) =>
      candidatesFor(requireImage(image), path, given).map((dbg) => judge(image, dbg)),
    );
    const best = verdicts.find(({ matches }) => matches) ?? (verdicts[0] as Verdict);
    if (options.json) printJson({ path, ...best });
    else printVerdict(path, best);
    if (!best.matches) raiseExitCode(EXIT.checkFailed);
  } catch (error) {
    reportFailure(path, error, options);
  }
}
