/** The actions of `extract` and `icon`. They need the image libraries, so they are loaded late. */
import { extname } from "node:path";
import { PekitError } from "../bytes/errors.js";
import { chunks } from "../bytes/source.js";
import { type Executable, imageOf, storeOf } from "../executable/executable.js";
import { planExtraction, type Selection } from "../executable/extraction.js";
import { Destination } from "../node/destination.js";
import { joinPath, statsAt } from "../node/paths.js";
import { replaceFiles } from "../node/replace-files.js";
import { cannotWrite } from "../node/system-error.js";
import { plural } from "../report/values.js";
import { iconFileOf, iconPngOf } from "../resources/main-icon-files.js";
import { forEachFile, type OutputOptions, reportFailure } from "./each-file.js";
import { escapeText } from "./escape.js";
import { expandWildcards } from "./inputs.js";
import { printJson } from "./json.js";
import { complain, EXIT, raiseExitCode, say, stdout } from "./output.js";

interface SaveOptions extends OutputOptions {
  output: string;
  force?: boolean;
}

export interface ExtractOptions extends Selection, SaveOptions {}

export interface IconOptions extends SaveOptions {
  size?: number;
}

function sayDiagnostics({ diagnostics }: Executable, path: string): void {
  for (const { severity, message } of diagnostics) say(`${path}: ${severity}: ${message}`);
}

function saveFile(destination: Destination, pieces: Iterable<Uint8Array>): Promise<unknown> {
  return replaceFiles((replacement) => replacement.stage(destination, { chunks: () => pieces }));
}

async function extractFrom(file: Executable, path: string, options: ExtractOptions): Promise<void> {
  const { output, force = false, json } = options;
  const planned = planExtraction(file, options);
  const files: { path: string; size: number }[] = [];
  const skipped: string[] = [];
  await replaceFiles((replacement) => replacement.makeFolder(output));
  for (const { name, data } of planned) {
    const destination = new Destination(joinPath(output, name), false);
    if (destination.old && !force) {
      skipped.push(destination.path);
      continue;
    }
    const isNew = data instanceof Uint8Array;
    const { source } = imageOf(file).reader.cache;
    await saveFile(destination, isNew ? [data] : chunks(source, data.offset, data.size));
    files.push({ path: destination.path, size: isNew ? data.length : data.size });
    if (!json) stdout.write(`${escapeText(destination.path)}\n`);
  }
  if (json) printJson({ path, files, skipped, diagnostics: file.diagnostics });
  else sayDiagnostics(file, path);
  if (skipped.length === 0) return;
  const rest = skipped.length - 1;
  const subject = rest === 0 ? "exists" : `and ${plural(rest, "other file")} exist`;
  complain(`${skipped[0]} ${subject}; use --force to replace ${rest === 0 ? "it" : "them"}`);
  raiseExitCode(EXIT.trouble);
}

async function saveIcon(file: Executable, path: string, options: IconOptions): Promise<void> {
  const { output, size, force = false, json } = options;
  const encode = extname(output).toLowerCase() === ".ico" ? iconFileOf : iconPngOf;
  const bytes = await encode(storeOf(file), size);
  if (!json) sayDiagnostics(file, path);
  if (!bytes) throw new PekitError("not-found", "it has no icon that can be read");
  if (output === "-") stdout.writeFile([bytes]);
  else if (force || !statsAt(output, false)) await saveFile(new Destination(output), [bytes]);
  else throw cannotWrite(output, new PekitError("exists", "it exists; use --force to replace it"));
  if (json)
    printJson({
      path,
      files: [{ path: output, size: bytes.length }],
      diagnostics: file.diagnostics,
    });
}

/** The output belongs to one file, so a wildcard must match only one. */
function withOneFile<O extends OutputOptions>(
  action: (file: Executable, path: string, options: O) => void | Promise<void>,
): (pattern: string, options: O) => Promise<void> {
  return async (pattern, options) => {
    const paths = await expandWildcards([pattern]);
    if (paths.length === 1)
      return forEachFile(paths, options, (file, path) => action(file, path, options));
    const message = `the pattern matches ${paths.length} files, and this command takes one`;
    reportFailure(pattern, new PekitError("invalid-argument", message), options);
  };
}

export const runExtract: (pattern: string, options: ExtractOptions) => Promise<void> =
  withOneFile(extractFrom);
export const runIcon: (pattern: string, options: IconOptions) => Promise<void> =
  withOneFile(saveIcon);
