/** Checks on what a caller passes to a public function, since plain JavaScript has no compiler. */
import { PekitError } from "./errors.js";

/** Gives a value as the function needs it, or throws. `what` names it in the message. */
export type Check<T> = (value: unknown, what: string) => T;

/** A check for each option that there is. */
export type Checks<T> = { readonly [Key in keyof T]-?: Check<T[Key]> };

const QUOTED_LENGTH = 60;
const MAX_TYPOS = 2;

export function quote(text: string): string {
  return `"${text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}…` : text}"`;
}

// Not instanceof, which fails for values from another realm, such as a test runner's.
function classOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

function describeValue(value: unknown): string {
  if (value === undefined || value === null || typeof value === "boolean") return String(value);
  if (typeof value === "string") return `the string ${quote(value)}`;
  if (typeof value === "number" || typeof value === "bigint") return `the ${typeof value} ${value}`;
  const kind = classOf(value);
  if (kind === "Promise") return "a Promise; is an await missing?";
  return `${/^[AEIO]/.test(kind) ? "an" : "a"} ${kind}`;
}

/** `expected` is a phrase such as "a string". */
export function wrongType(what: string, expected: string, value: unknown): PekitError {
  return new PekitError(
    "invalid-argument",
    `${what} must be ${expected}, not ${describeValue(value)}`,
  );
}

export function checkString(value: unknown, what: string): string {
  if (typeof value === "string") return value;
  throw wrongType(what, "a string", value);
}

/** Also takes what can mean only one thing, such as 1 or "true". JavaScript holds "false" to be true. */
export function checkBoolean(value: unknown, what: string): boolean {
  if (typeof value === "boolean" || typeof value === "number") return Boolean(value);
  if (typeof value === "string" && /^(|1|true|yes|on)$/i.test(value)) return value !== "";
  throw wrongType(what, "true or false", value);
}

/** A plain view of the caller's memory, not a copy. */
export function checkBytes(value: unknown, what: string): Uint8Array {
  if (ArrayBuffer.isView(value))
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  if (classOf(value) === "ArrayBuffer") return new Uint8Array(value as ArrayBuffer);
  throw wrongType(what, "a Uint8Array", value);
}

export function checkPath(value: unknown, what: string): string | URL {
  if ((typeof value === "string" && value !== "") || value instanceof URL) return value;
  throw wrongType(what, "a path or a file URL", value);
}

export function checkFunction<T>(value: T, what: string): T {
  if (typeof value === "function") return value;
  throw wrongType(what, "a function", value);
}

/** An object that holds named values: no array, Map or Promise. */
export function checkRecord(value: unknown, what: string): Readonly<Record<string, unknown>> {
  if (classOf(value) === "Object") return value as Record<string, unknown>;
  throw wrongType(what, "an object", value);
}

/** The number of letters to add, drop or change. */
function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const changed = (row[j] as number) + (a[i] === b[j] ? 0 : 1);
      next.push(Math.min(changed, (row[j + 1] as number) + 1, (next[j] as number) + 1));
    }
    row = next;
  }
  return row[b.length] as number;
}

/** The known name that `given` is probably a slip for, or a longer or shorter form of. */
export function nearestName(given: string, known: readonly string[]): string | null {
  const bare = (name: string): string => name.toLowerCase().replace(/[-_ ]/g, "");
  const typed = bare(given);
  const distanceTo = (name: string): number =>
    typed.length > MAX_TYPOS && (name.startsWith(typed) || typed.startsWith(name))
      ? Math.min(MAX_TYPOS, Math.abs(name.length - typed.length))
      : editDistance(typed, name);
  const [nearest] = known
    .map((name) => ({ name, distance: distanceTo(bare(name)) }))
    .sort((a, b) => a.distance - b.distance);
  return nearest && nearest.distance <= MAX_TYPOS ? nearest.name : null;
}

/**
 * A checked copy of the options of the function named `owner`. Null and undefined mean "not given".
 *
 *     checkOptions<WriteOptions>(options, "finish", { force: checkBoolean });
 */
export function checkOptions<T extends object>(
  options: unknown,
  owner: string,
  checks: Checks<T>,
): Partial<T> {
  const given = checkRecord(options ?? {}, `the options of ${owner}`);
  const known = Object.keys(checks);
  const unknown = Object.keys(given).find(
    (key) => !known.includes(key) && given[key] !== undefined,
  );
  if (unknown !== undefined) {
    const nearest = nearestName(unknown, known);
    const hint = nearest ? `did you mean "${nearest}"?` : `it takes ${known.join(", ")}`;
    throw new PekitError("invalid-argument", `${owner} has no option ${quote(unknown)}; ${hint}`);
  }
  const checked: Partial<T> = {};
  for (const key of known as (keyof T & string)[]) {
    const value = given[key];
    if (value !== undefined && value !== null)
      checked[key] = checks[key](value, `the option "${key}" of ${owner}`);
  }
  return checked;
}

export function checkList<T>(checkItem: Check<T>): Check<T[]> {
  return (value, what) => {
    if (!Array.isArray(value)) throw wrongType(what, "an array", value);
    return value.map((item) => checkItem(item, `each item in ${what}`));
  };
}

export function checkChoice<T extends string>(choices: readonly T[]): Check<T> {
  return (value, what) => {
    const chosen = choices.find((choice) => choice === value);
    if (chosen !== undefined) return chosen;
    throw wrongType(what, `one of ${choices.map(quote).join(", ")}`, value);
  };
}

/** An address of any width. A number will do where it is exact, and so will hex text as in the JSON. */
export function checkAddress(value: unknown, what: string): bigint {
  const isHex = typeof value === "string" && /^0x[\da-f]+$/i.test(value);
  if (typeof value === "bigint" || isHex || Number.isSafeInteger(value))
    return BigInt(value as bigint | number | string);
  throw wrongType(what, "a bigint or a whole number", value);
}

/** An RVA, an offset or a size. */
export function checkCount(value: unknown, what: string): number {
  const count = typeof value === "bigint" ? Number(value) : value;
  if (typeof count === "number" && Number.isSafeInteger(count) && count >= 0) return count;
  throw wrongType(what, "a whole number from 0 up", value);
}

/** `checkOptions` for a function that changes nothing. Other keys pass, unless they look like a slip. */
export function checkKnownOptions<T extends object>(
  options: unknown,
  owner: string,
  checks: Checks<T>,
): Partial<T> {
  const given = checkRecord(options ?? {}, `the options of ${owner}`);
  const absent = Object.keys(checks).filter((key) => given[key] === undefined);
  const meant = Object.entries(given).filter(
    ([key]) => key in checks || nearestName(key, absent) !== null,
  );
  return checkOptions(Object.fromEntries(meant), owner, checks);
}
