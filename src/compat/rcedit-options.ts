/** Checks the options of the `rcedit` module, which passes them through a command line unchecked. */
import {
  type Check,
  checkPath,
  checkRecord,
  nearestName,
  quote,
  wrongType,
} from "../bytes/arguments.js";
import { PekitError } from "../bytes/errors.js";

/** The options as text and paths. One that is not set is undefined, or an empty list. */
export interface Request {
  versionStrings: [key: string, value: string][];
  strings: [id: number, text: string][];
  fileVersion: string | undefined;
  productVersion: string | undefined;
  icon: string | URL | undefined;
  level: string | undefined;
  manifest: string | URL | undefined;
  /** A message for each key that is no option. rcedit ignores those, so callers pass them. */
  ignored: string[];
}

const OPTIONS = [
  "version-string",
  "resource-string",
  "file-version",
  "product-version",
  "icon",
  "requested-execution-level",
  "application-manifest",
] as const;

/** What has a text of its own, as a number or a SemVer object does, and "[object Object]" does not. */
function checkText(value: unknown, what: string): string {
  if (typeof value === "string" || typeof value === "bigint" || Number.isFinite(value))
    return String(value);
  const kind = Object.prototype.toString.call(value);
  const isPrintable =
    ["[object Object]", "[object String]", "[object URL]"].includes(kind) &&
    typeof (value as object).toString === "function";
  if (isPrintable && String(value) !== kind) return String(value);
  throw wrongType(what, "a string", value);
}

function checkPairs(value: unknown, what: string): [key: string, text: string][] {
  return Object.entries(checkRecord(value, what))
    .filter(([, text]) => text !== undefined && text !== null)
    .map(([key, text]) => [key, checkText(text, `${quote(key)} in ${what}`)]);
}

function checkStrings(value: unknown, what: string): Request["strings"] {
  // rcedit's types allow an array here, whose indexes are the ids.
  return checkPairs(Array.isArray(value) ? { ...value } : value, what).map(([id, text]) => {
    if (/^(\d+|0x[\da-f]+)$/i.test(id)) return [Number(id), text];
    throw new PekitError(
      "invalid-argument",
      `the ids in ${what} must be numbers, not ${quote(id)}`,
    );
  });
}

function describeIgnored(key: string): string {
  const nearest = nearestName(key, OPTIONS);
  return `rcedit has no option ${quote(key)}, so it is ignored${nearest ? `; did you mean "${nearest}"?` : ""}`;
}

export function readOptions(options: unknown): Request {
  const given = checkRecord(options ?? {}, "the options of rcedit");
  // As in rcedit, an option that is false, 0 or empty is not set.
  const read = <T>(name: (typeof OPTIONS)[number], check: Check<T>): T | undefined =>
    given[name] ? check(given[name], `the option "${name}"`) : undefined;
  return {
    versionStrings: read("version-string", checkPairs) ?? [],
    strings: read("resource-string", checkStrings) ?? [],
    fileVersion: read("file-version", checkText),
    productVersion: read("product-version", checkText),
    icon: read("icon", checkPath),
    level: read("requested-execution-level", checkText),
    manifest: read("application-manifest", checkPath),
    ignored: Object.keys(given)
      .filter((key) => given[key] !== undefined && !OPTIONS.some((name) => name === key))
      .map(describeIgnored),
  };
}
