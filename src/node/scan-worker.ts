/** Scans a batch of files, on a worker thread or the main one. */
import type { FingerprintOptions } from "../analysis/fingerprints.js";
import { type FileFacts, factsOf } from "../analysis/scan-record.js";
import { describeFailure, type Failure, PekitError } from "../bytes/errors.js";
import { hexBytes } from "../bytes/text.js";
import { readBriefly } from "./read-briefly.js";
import { displayPath, type Found } from "./walk.js";

interface Named {
  path: string;
  /** In hex, and only for a name that is not UTF-8, which `path` cannot hold exactly. */
  pathBytes?: string;
}

export type ScanRecord = Named & (FileFacts | { error: Failure });

export interface ScanTask {
  files: { path: Found["path"]; failure: Failure | null }[];
  options: FingerprintOptions;
}

export interface ScanBatch {
  records: ScanRecord[];
  /** Also those that are not executables, and so have no record. */
  fileCount: number;
}

function examine(
  path: Found["path"],
  options: FingerprintOptions,
): FileFacts | { error: Failure } | null {
  try {
    return readBriefly(path, (file) => factsOf(file, options));
  } catch (error) {
    return error instanceof PekitError && error.code === "unrecognized-format"
      ? null
      : { error: describeFailure(error) };
  }
}

export function scanBatch({ files, options }: ScanTask): ScanBatch {
  const records: ScanRecord[] = [];
  for (const { path, failure } of files) {
    const result = failure ? { error: failure } : examine(path, options);
    if (result)
      records.push({
        path: displayPath(path),
        ...(typeof path === "string" ? {} : { pathBytes: hexBytes(path) }),
        ...result,
      });
  }
  return { records, fileCount: files.length };
}
