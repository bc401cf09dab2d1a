/** Scans a batch of files, on a worker thread or the main one. */
import { type Digests, digestsOf, type FingerprintOptions } from "../analysis/fingerprints.js";
import { type FileFacts, factsOf } from "../analysis/scan-record.js";
import { describeFailure, type Failure, PekitError } from "../bytes/errors.js";
import { Reader } from "../bytes/reader.js";
import { hexBytes } from "../bytes/text.js";
import { parse } from "../executable/executable.js";
import { identify } from "../format/identify.js";
import { briefSource } from "./brief-source.js";
import type { FileSource } from "./file-source.js";
import { displayPath, type Found } from "./walk.js";

interface Named {
  path: string;
  /** In hex, and only for a name that is not UTF-8, which `path` cannot hold exactly. */
  pathBytes?: string;
}

export type ScanRecord = Named & (FileFacts | { error: Failure });

interface ScanFile {
  path: Found["path"];
  failure: Failure | null;
  /** Taken ahead of the rest, when the file was in this state. */
  ahead?: { digests: Digests; state: string };
}

export interface ScanTask {
  files: ScanFile[];
  options: FingerprintOptions;
}

export interface ScanBatch {
  records: ScanRecord[];
  /** Also those that are not executables, and so have no record. */
  fileCount: number;
}

function examine(
  { path, ahead }: ScanFile,
  options: FingerprintOptions,
): FileFacts | { error: Failure } | null {
  let source: FileSource | undefined;
  try {
    source = briefSource(path);
    const file = parse(source);
    return ahead && ahead.state === source.state
      ? { ...factsOf(file, {}), ...ahead.digests }
      : factsOf(file, options);
  } catch (error) {
    return error instanceof PekitError && error.code === "unrecognized-format"
      ? null
      : { error: describeFailure(error) };
  } finally {
    source?.close();
  }
}

export function scanBatch({ files, options }: ScanTask): ScanBatch {
  const records: ScanRecord[] = [];
  for (const file of files) {
    const { path, failure } = file;
    const result = failure ? { error: failure } : examine(file, options);
    if (result)
      records.push({
        path: displayPath(path),
        ...(typeof path === "string" ? {} : { pathBytes: hexBytes(path) }),
        ...result,
      });
  }
  return { records, fileCount: files.length };
}

/** Takes only the digests, and leaves the rest of the task to `scanBatch`. */
export function digestAhead(task: ScanTask): ScanTask {
  for (const file of task.files) {
    let source: FileSource | undefined;
    try {
      source = briefSource(file.path);
      if (identify(new Reader(source)))
        file.ahead = { digests: digestsOf(source, task.options), state: source.state };
    } catch {
      // scanBatch meets the same trouble, and reports it.
    } finally {
      source?.close();
    }
  }
  return task;
}
