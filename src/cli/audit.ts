/** The action of `pekit audit`. */
import { isAbsolute, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { audit } from "../analysis/audit/audit.js";
import type { AuditCheckId } from "../analysis/audit/ids.js";
import { describeFailure, PekitError } from "../bytes/errors.js";
import { open } from "../node/open.js";
import { canonicalPath } from "../node/paths.js";
import { displayPath, type Found, walk } from "../node/walk.js";
import { auditBlocks, failedChecks } from "../report/audit.js";
import { diagnosticBlocks } from "../report/diagnostics.js";
import { type AuditedFile, sarifLog } from "../report/sarif.js";
import { plural } from "../report/values.js";
import { type OutputOptions, reportFailure } from "./each-file.js";
import { escapeText } from "./escape.js";
import { expandWildcards, openInput } from "./inputs.js";
import { printJson } from "./json.js";
import { EXIT, raiseExitCode, say, stdout } from "./output.js";
import { printBlocks, printHeading } from "./text.js";

export interface AuditOptions extends OutputOptions {
  require?: AuditCheckId[];
  sarif?: boolean;
}

/** What a folder's other files fail with. */
const NOT_AN_IMAGE: readonly string[] = ["unrecognized-format", "unsupported-format"];

function uriOf(path: string): string {
  // A URI cancels "link/.." as text.
  if (/[^./][^/]*\/\.\.\//.test(path)) return pathToFileURL(canonicalPath(path)).href;
  if (isAbsolute(path)) return pathToFileURL(path).href;
  const parts = path.split(sep).flatMap((part) => part.split("/"));
  return parts
    .filter((part) => part !== ".")
    .map(encodeURIComponent)
    .join("/");
}

function auditFile({ path: place, error }: Found, options: AuditOptions): AuditedFile {
  if (error) throw error;
  const path = displayPath(place);
  const file = typeof place === "string" ? openInput(place) : open(place);
  try {
    const { require: required = [] } = options;
    const { diagnostics } = file;
    const result = audit(file);
    const failedRequired = failedChecks(result, required);
    if (failedRequired.length > 0) raiseExitCode(EXIT.checkFailed);
    if (options.json) printJson({ path, ...result, failedRequired, diagnostics });
    else if (!options.sarif) {
      printHeading(path);
      printBlocks([...auditBlocks(result, required), ...diagnosticBlocks(diagnostics)]);
    }
    return { uri: uriOf(path), audit: result };
  } finally {
    file.close();
  }
}

export async function runAudit(
  patterns: readonly string[],
  options: AuditOptions,
  version: string,
): Promise<void> {
  const { require: required = [] } = options;
  const files: AuditedFile[] = [];
  const fail = (path: string, error: unknown): void => {
    reportFailure(path, error, options);
    files.push({ uri: uriOf(path), error: describeFailure(error).message });
  };
  for (const path of await expandWildcards(patterns, true)) {
    const before = files.length;
    for (const found of walk([path])) {
      try {
        files.push(auditFile(found, options));
      } catch (error) {
        if (found.named || !NOT_AN_IMAGE.includes(describeFailure(error).code))
          fail(displayPath(found.path), error);
      }
    }
    // A gate that checked nothing must not pass.
    if (files.length === before)
      fail(path, new PekitError("not-found", "there is no PE image in this folder"));
  }
  if (options.sarif) {
    const lines = JSON.stringify(sarifLog(files, required, version), null, 2).split("\n");
    stdout.write(`${lines.map(escapeText).join("\n")}\n`);
  }
  const audits = files.flatMap((file) => ("audit" in file ? [file.audit] : []));
  if (audits.length > 1 && required.length > 0 && !options.json) {
    const failures = audits.filter((each) => failedChecks(each, required).length > 0);
    say(`${plural(audits.length, "file")} audited; ${failures.length} failed a required check`);
  }
}
