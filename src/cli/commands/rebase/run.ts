import { basename, dirname } from "node:path";
import { PekitError } from "../../../bytes/errors.js";
import type { Va } from "../../../bytes/fields.js";
import { msg } from "../../../bytes/message.js";
import { compareWithDbg, updateDbg } from "../../../edit/dbg-file.js";
import {
  checkBaseAlignment,
  type RebaseOptions,
  rebaseFile,
  spanOf,
} from "../../../edit/rebase.js";
import type { EditWarning, Result } from "../../../edit/result.js";
import { dbgNameOf } from "../../../edit/split-debug.js";
import { type Executable, parse } from "../../../executable/executable.js";
import { findDbgFiles } from "../../../node/dbg-paths.js";
import { Destination } from "../../../node/destination.js";
import { canonicalPath, isFolder, joinPath } from "../../../node/paths.js";
import { type Replacement, replaceFiles } from "../../../node/replace-files.js";
import { table } from "../../../report/blocks.js";
import { reportFailure } from "../../io/each-file.js";
import { expandWildcards } from "../../io/inputs.js";
import { complain, printJson, say } from "../../io/output.js";
import { printBlocks } from "../../io/text.js";
import { type SplitOptions, Splitter, whyNotSplit } from "../../shared/splitter.js";
import {
  isStandardOutput,
  printWarnings,
  requireFreeOutput,
  type Save,
  save,
  withFile,
} from "../../shared/writing.js";

export interface RebaseCommandOptions extends RebaseOptions, SplitOptions {
  base: Va;
  down?: boolean;
  splitDebug?: string;
  output?: string;
}

export interface Row {
  path: string;
  output: string;
  oldBase: Va;
  newBase: Va;
  size: number;
  /** The .DBG file that is written or brought up to date. */
  dbg: string | null;
  changes: string[];
  warnings: EditWarning[];
}

/** Lays the files out and stages them, one open file at a time. */
class Layout {
  private readonly replacement: Replacement;
  private readonly options: RebaseCommandOptions;
  private readonly outputIsFolder: boolean;
  private readonly splitter: Splitter | null;
  private readonly targets: Set<string> = new Set();
  private edge: Va;

  constructor(options: RebaseCommandOptions, fileCount: number, replacement: Replacement) {
    const { output, splitDebug } = options;
    this.replacement = replacement;
    this.options = options;
    this.outputIsFolder =
      output !== undefined && (fileCount > 1 || /[\\/]$/.test(output) || isFolder(output));
    this.splitter = splitDebug === undefined ? null : new Splitter(splitDebug, options);
    this.edge = options.base;
  }

  add(path: string): Row {
    const output = this.outputFor(path);
    const destination = isStandardOutput(this.options.output) ? null : new Destination(output);
    return withFile(path, (file) => this.place({ path, file }, output, destination));
  }

  private place(input: Save["input"], output: string, destination: Destination | null): Row {
    const { options, replacement } = this;
    const { path, file } = input;
    const span = spanOf(file);
    const newBase = options.down ? this.edge - span : this.edge;
    this.edge = options.down ? newBase : newBase + span;
    const rebased = rebaseFile(file, newBase, options);
    const split = this.splitter?.split(
      parse(rebased.source()),
      destination ? output : path,
      replacement,
    );
    const row: Row = {
      path,
      output,
      oldBase: file.optionalHeader?.imageBase ?? 0n,
      newBase,
      size: Number(span),
      dbg: split?.dbgPath ?? null,
      changes: [...rebased.changes, ...(split?.image.changes ?? [])],
      warnings: [...rebased.warnings],
    };
    const isNew = ({ code }: EditWarning): boolean =>
      !row.warnings.some((other) => other.code === code);
    row.warnings.push(...(split?.image.warnings.filter(isNew) ?? []));
    if (!split && rebased.changes.length > 0) this.updateOldDbg(row, file, rebased);
    if (split === null && row.dbg === null) say(`${path}: ${whyNotSplit(file)}`);
    if (!options.dryRun && (row.changes.length > 0 || output !== path)) {
      if (this.outputIsFolder) replacement.makeFolder(dirname(output));
      const content = split?.image ?? rebased;
      row.warnings.push(...save(replacement, { input, destination, content }));
    }
    return row;
  }

  private outputFor(path: string): string {
    const { output = path } = this.options;
    const chosen = this.outputIsFolder ? joinPath(output, basename(path)) : output;
    const target = canonicalPath(chosen);
    if (this.targets.has(target))
      throw new PekitError("name-taken", `${chosen} would be written twice`);
    this.targets.add(target);
    return chosen;
  }

  /** An image that was split before takes its .DBG file along. */
  private updateOldDbg(row: Row, file: Executable, rebased: Result): void {
    const { splitDebug, dryRun } = this.options;
    const name = dbgNameOf(file);
    const candidates = findDbgFiles(row.path, name, splitDebug === undefined ? [] : [splitDebug]);
    const isMatch = (path: string): boolean => {
      try {
        return withFile(path, (dbg) => compareWithDbg(file, dbg).matches);
      } catch (error) {
        if (error instanceof PekitError) return false;
        throw error;
      }
    };
    // With -o the original stays, and it still needs its own.
    const found = row.output === row.path ? candidates.find(isMatch) : undefined;
    if (found !== undefined) {
      row.dbg = found;
      row.changes.push(`update ${found}`);
      const destination = new Destination(found);
      if (!dryRun)
        withFile(found, (dbg) =>
          this.replacement.stage(destination, updateDbg(dbg, parse(rebased.source()))),
        );
    } else if (name !== null) {
      const advice = row.output === row.path ? "; name its folder with -x" : "";
      row.warnings.push({
        code: "dbg-not-updated",
        message: `${name} does not match the rebased image${advice}`,
      });
    }
  }
}

function printMap(
  rows: readonly Row[],
  { json, dryRun = false, output }: RebaseCommandOptions,
): void {
  for (const row of rows) {
    printWarnings(row.path, row.warnings);
    if (json) printJson({ ...row, dryRun });
  }
  if (json || (isStandardOutput(output) && !dryRun)) return;
  const cells = rows.map(({ output, oldBase, newBase, size, dbg }) => [
    output,
    oldBase,
    newBase,
    newBase + BigInt(size),
    size,
    dbg,
  ]);
  const columns = [
    [msg`File`, "text"],
    [msg`Old base`, "va"],
    [msg`New base`, "va"],
    [msg`End`, "va"],
    [msg`Size`, "hex"],
    [msg`Debug file`, "text"],
  ] as const;
  printBlocks(table(null, columns, cells));
  if (dryRun) say("dry run: no file was changed");
}

export async function runRebase(patterns: string[], options: RebaseCommandOptions): Promise<void> {
  checkBaseAlignment(options.base);
  const paths = await expandWildcards(patterns);
  if (isStandardOutput(options.output) && !options.dryRun) requireFreeOutput(paths, options.json);
  const rows: Row[] = [];
  await replaceFiles((replacement) => {
    const layout = new Layout(options, paths.length, replacement);
    for (const path of paths) {
      try {
        rows.push(layout.add(path));
      } catch (error) {
        reportFailure(path, error, options);
      }
    }
    if (rows.length < paths.length) replacement.abandon();
  });
  if (rows.length < paths.length) complain("no file was changed");
  else printMap(rows, options);
}
