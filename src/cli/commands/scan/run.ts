import { setImmediate } from "node:timers/promises";
import { readsEveryByte } from "../../../analysis/fingerprints.js";
import { PekitError } from "../../../bytes/errors.js";
import { parseFileList } from "../../../node/file-list.js";
import { loadNativeHashes } from "../../../node/hashes.js";
import { type ScanOptions, scanBatches } from "../../../node/scan.js";
import type { ScanRecord } from "../../../node/scan-worker.js";
import { readPieces } from "../../../node/stream-source.js";
import { expandWildcards } from "../../io/inputs.js";
import {
  complain,
  EXIT,
  plural,
  printJson,
  raiseExitCode,
  say,
  stderr,
  stdout,
} from "../../io/output.js";
import { keepHeapSmall, warmUpSooner } from "../../shared/warm-up.js";

export interface ScanRequest extends ScanOptions {
  paths: string[];
  list: string | undefined;
  asCsv: boolean;
}

function* allPaths(named: string[], list: string | undefined): Generator<string | Uint8Array> {
  yield* named;
  try {
    if (list !== undefined) yield* parseFileList(readPieces(list));
  } catch (error) {
    if (!(error instanceof PekitError)) throw error;
    complain(`${list}: ${error.message}`);
    raiseExitCode(EXIT.trouble);
  }
}

function printJsonLines(records: readonly ScanRecord[]): void {
  for (const record of records) printJson(record);
}

function tuneEngine(): void {
  // First, because Node compiles its own modules afresh once a flag has changed.
  loadNativeHashes();
  warmUpSooner();
  keepHeapSmall();
}

export async function runScan({ paths, list, asCsv, ...options }: ScanRequest): Promise<void> {
  const print = asCsv ? (await import("./csv.js")).startCsv(options) : printJsonLines;
  // Records on the same terminal are progress enough, and would break the spinner's line.
  const spinner =
    stderr.tty && !stdout.tty
      ? (await import("yocto-spinner")).default({ text: "Scanning", stream: stderr.tty }).start()
      : null;
  const count = { files: 0, executables: 0, failures: 0 };
  const tally = (): string =>
    `${plural(count.executables, "executable")} among ${plural(count.files, "file")}`;
  // A changed flag slows the start of threads, so it waits for those that start at once.
  const startsThreadsAtOnce = options.jobs !== undefined || readsEveryByte(options);
  if (!startsThreadsAtOnce) tuneEngine();
  try {
    for await (const { records, fileCount } of scanBatches(
      allPaths(await expandWildcards(paths, true), list),
      options,
    )) {
      if (count.files === 0 && startsThreadsAtOnce) tuneEngine();
      const failures = records.filter((record) => "error" in record).length;
      if (failures > 0) raiseExitCode(EXIT.trouble);
      count.files += fileCount;
      count.executables += records.length - failures;
      count.failures += failures;
      print(records);
      stdout.flush();
      // It checks nothing and writes no file, and the rest may be a whole disk.
      if (stdout.isClosed) break;
      if (!spinner) continue;
      spinner.text = `Scanning: ${tally()}`;
      await setImmediate();
    }
  } finally {
    spinner?.stop();
  }
  if (stderr.tty && !stdout.isClosed) say(`Found ${tally()} in ${process.uptime().toFixed(1)} s`);
  if (count.failures > 0)
    complain(
      `${plural(count.failures, "path")} could not be read; see the records that have an error`,
    );
}
