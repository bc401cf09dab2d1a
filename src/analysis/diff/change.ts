export type ChangeArea =
  | "headers"
  | "sections"
  | "imports"
  | "exports"
  | "resources"
  | "version"
  | "manifest"
  | "hardening"
  | "debug"
  | "signer"
  | "other";

export interface Change {
  area: ChangeArea;
  kind: "added" | "removed" | "changed";
  /** What it concerns, such as "subsystem", ".text size" or "kernel32.dll!Sleep". */
  item: string;
  /** Sizes and counts are numbers, and the rest is text. Null on the side that lacks the item, and for contents. */
  old: string | number | null;
  new: string | number | null;
  /** Whether a program that was linked to the old file may fail to load with the new one. */
  breaking: boolean;
}

export type Value = Change["old"];
/** An item and its value. One whose value is null is absent. */
export type Fact = readonly [item: string, value: Value];
export type Pair<T> = readonly [old: T, current: T];

/** MAX_PATH. Many rows can repeat one name, so a longer one would multiply the output. */
const MAX_NAME = 260;

export function clip(name: string): string {
  return name.length > MAX_NAME ? `${name.slice(0, MAX_NAME)}...` : name;
}

export function changeOf(area: ChangeArea, item: string, old: Value, current: Value): Change {
  const kind =
    (old === null) === (current === null) ? "changed" : old === null ? "added" : "removed";
  return { area, kind, item, old, new: current, breaking: false };
}

/** Items by name. A name that repeats gets its count: ".text", ".text (2)". */
export function byName<T>(items: Iterable<readonly [string, T]>): Map<string, T> {
  const named = new Map<string, T>();
  const counts = new Map<string, number>();
  for (const [name, item] of items) {
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    named.set(count === 1 ? name : `${name} (${count})`, item);
  }
  return named;
}

/** Each name of either side, the old side's first, with what each side has under it. */
export function* paired<T>(
  old: ReadonlyMap<string, T>,
  current: ReadonlyMap<string, T>,
): Generator<[name: string, old: T | null, current: T | null]> {
  for (const [name, item] of old) yield [name, item, current.get(name) ?? null];
  for (const [name, item] of current) if (!old.has(name)) yield [name, null, item];
}

export function compareFacts<T>(
  area: ChangeArea,
  [old, current]: Pair<T>,
  factsOf: (side: T) => Fact[],
): Change[] {
  return [...paired(byName(factsOf(old)), byName(factsOf(current)))]
    .filter(([, before, after]) => before !== after)
    .map(([item, before, after]) => changeOf(area, item, before, after));
}
