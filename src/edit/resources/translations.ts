/** Windows finds a version's strings by way of its Translation list, so the two must agree. */
import {
  parseVersionTableKey,
  type Translation,
  type VersionInfo,
  type VersionTableInfo,
  versionTableKey,
} from "../../resources/version.js";

export const UTF16_CODE_PAGE = 1200;

function tableFor(info: VersionInfo, translation: Translation): VersionTableInfo | undefined {
  const wanted = versionTableKey(translation);
  return info.tables.find(({ key }) => key.toUpperCase() === wanted);
}

/** The table that programs show: that of the first translation that has one. */
export function mainTable(info: VersionInfo): VersionTableInfo | undefined {
  for (const translation of info.translations) {
    const table = tableFor(info, translation);
    if (table) return table;
  }
  return info.tables[0];
}

/** Makes the list name each of `tables`, and start with one that exists. `language` is the resource's. */
export function listTables(
  info: VersionInfo,
  tables: readonly VersionTableInfo[],
  language: number,
): void {
  const [first] = info.translations;
  for (const table of tables) {
    // No translation can name a table whose key is not eight hex digits.
    const translation = parseVersionTableKey(table.key) ??
      first ?? { language, codePage: UTF16_CODE_PAGE };
    const key = versionTableKey(translation);
    if (!tableFor(info, translation)) table.key = key;
    if (!info.translations.some((listed) => versionTableKey(listed) === key))
      info.translations.push(translation);
  }
  if (first && !tableFor(info, first))
    info.translations = info.translations.filter((listed) => tableFor(info, listed));
}
