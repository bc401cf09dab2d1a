import { isSameText, type Message, msg } from "../../bytes/message.js";
import type { Executable } from "../../executable/executable.js";
import type { ExportedFunction } from "../../format/directories/exports.js";
import { changeOf, compareFacts, type Difference, type Pair } from "./change.js";

function describe({ ordinal, forwarder }: ExportedFunction): Message {
  return forwarder === null
    ? msg`ordinal ${ordinal}`
    : msg`ordinal ${ordinal}, forwarded to ${forwarder}`;
}

function labelOf({ name, ordinal }: ExportedFunction): string {
  return name ?? `#${ordinal}`;
}

function exportsOf(file: Executable): ExportedFunction[] {
  return file.exports?.functions.filter(({ rva }) => rva !== 0) ?? [];
}

/** An export is known by its name, and by its ordinal if it has none. */
export function compareExports(files: Pair<Executable>): Difference[] {
  const [old, current] = [exportsOf(files[0]), exportsOf(files[1])];
  const oldNames = new Set(old.map(({ name }) => name));
  const byKey = new Map(current.map((each) => [each.name ?? each.ordinal, each]));
  // A nameless export may gain a name. One that was elsewhere before has taken its place instead.
  for (const each of current) if (!oldNames.has(each.name)) byKey.set(each.ordinal, each);

  const changes = compareFacts("exports", files, (file) => [
    [msg`module name`, file.exports?.name ?? null],
  ]);
  const matched = new Set<ExportedFunction>();
  for (const before of old) {
    const after = byKey.get(before.name ?? before.ordinal);
    const isRenamed = after && after.name !== before.name;
    const now = isRenamed
      ? msg`${describe(after)}, named ${after.name}`
      : after
        ? describe(after)
        : null;
    if (after) matched.add(after);
    if (isSameText(now, describe(before))) continue;
    changes.push({
      ...changeOf("exports", labelOf(before), describe(before), now),
      breaking: after?.ordinal !== before.ordinal,
    });
  }
  for (const after of current) {
    const isNew = !matched.has(after) && (after.name === null || !oldNames.has(after.name));
    if (isNew) changes.push(changeOf("exports", labelOf(after), null, describe(after)));
  }
  return changes;
}
