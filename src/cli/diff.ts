/** The action of `pekit diff`. */
import { type DiffOptions, diff } from "../analysis/diff/diff.js";
import { damageIn, requireImage } from "../analysis/require-image.js";
import { PekitError } from "../bytes/errors.js";
import type { Executable } from "../executable/executable.js";
import { diagnosticBlocks } from "../report/diagnostics.js";
import { diffBlocks } from "../report/diff.js";
import { type OutputOptions, reportFailure } from "./each-file.js";
import { openInput } from "./inputs.js";
import { printJson } from "./json.js";
import { EXIT, raiseExitCode } from "./output.js";
import { printBlocks } from "./text.js";

export interface DiffCommandOptions extends OutputOptions, DiffOptions {
  breaking?: boolean;
}

interface Side {
  path: string;
  file: Executable;
}

/** Exports that cannot be read would all seem to be kept. */
function requireExports(file: Executable): void {
  void file.exports;
  const damage = damageIn(file, "exports");
  if (damage) throw new PekitError("malformed", `its exports cannot be compared: ${damage}`);
}

function openImage(path: string, options: DiffCommandOptions): Side | null {
  let file: Executable | null = null;
  try {
    file = openInput(path);
    requireImage(file);
    if (options.breaking) requireExports(file);
    return { path, file };
  } catch (error) {
    file?.close();
    reportFailure(path, error, options);
    return null;
  }
}

async function compare(old: Side, current: Side, options: DiffCommandOptions): Promise<void> {
  const result = await diff(old.file, current.file, options);
  if (options.breaking ? result.breaking : result.differs) raiseExitCode(EXIT.checkFailed);
  if (options.json) {
    const side = ({ path, file }: Side): object => ({ path, diagnostics: file.diagnostics });
    printJson({ old: side(old), new: side(current), ...result });
    return;
  }
  const problems = [old, current].flatMap(({ path, file }) =>
    diagnosticBlocks(file.diagnostics).map((block) => ({ ...block, title: `Problems in ${path}` })),
  );
  printBlocks([...diffBlocks(result), ...problems]);
}

export async function runDiff(
  oldPath: string,
  newPath: string,
  options: DiffCommandOptions,
): Promise<void> {
  const [old, current] = [openImage(oldPath, options), openImage(newPath, options)];
  try {
    if (old && current) await compare(old, current, options);
  } catch (error) {
    reportFailure(newPath, error, options);
  } finally {
    old?.file.close();
    current?.file.close();
  }
}
