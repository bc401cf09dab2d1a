import { quote } from "../../bytes/arguments.js";
import { PekitError } from "../../bytes/errors.js";
import { RESOURCE_TYPE } from "../../format/directories/resources.js";
import {
  decodeVersion,
  emptyVersionInfo,
  encodeVersion,
  type FixedFileInfo,
  parseVersionTableKey,
  type VersionInfo,
  type VersionTableInfo,
  versionTableKey,
} from "../../resources/version.js";
import type { Localized } from "./left-behind.js";
import {
  capitals,
  type Entry,
  type ResourceKey,
  type ResourceSet,
  US_ENGLISH,
} from "./resource-set.js";
import { type LanguageChoice, namedLanguage } from "./selector.js";
import { listTables, mainTable, UTF16_CODE_PAGE } from "./translations.js";

const NT_WINDOWS32 = 0x40004;
const FILE_TYPE = { app: 1, dll: 2 } as const;

/** A string to set, and for the two versions the numbers that go with it. */
export interface VersionChange {
  key: string;
  value: string;
  numbers?: Partial<Pick<FixedFileInfo, "fileVersion" | "productVersion">>;
}

/** A version resource to change, and the tables in it that are meant. */
interface Draft {
  key: ResourceKey;
  info: VersionInfo;
  tables: VersionTableInfo[];
}

function newFixedInfo(isDll: boolean): FixedFileInfo {
  return {
    strucVersion: 0x10000,
    fileVersion: "0.0.0.0",
    productVersion: "0.0.0.0",
    fileFlagsMask: 0x3f,
    fileFlags: 0,
    fileOs: NT_WINDOWS32,
    fileType: isDll ? FILE_TYPE.dll : FILE_TYPE.app,
    fileSubtype: 0,
    fileDateMs: 0,
    fileDateLs: 0,
  };
}

function languageOf({ key }: VersionTableInfo): number | undefined {
  return parseVersionTableKey(key)?.language;
}

/** `VerQueryValue` ignores case, and takes the first. */
function stringsNamed({ strings }: VersionTableInfo, key: string): VersionTableInfo["strings"] {
  const wanted = capitals(key);
  return strings.filter((entry) => capitals(entry.key) === wanted);
}

/** An entry for each language. Windows reads only number 1. */
function versionEntries(resources: ResourceSet): Entry[] {
  const all = resources.find({ type: RESOURCE_TYPE.VERSION });
  const name = all.some((entry) => entry.name === 1) ? 1 : all[0]?.name;
  return all.filter((entry) => entry.name === name);
}

/** The resource of a language, or one that has a table for it. With no language, the lowest. */
function openDraft(resources: ResourceSet, language: number | undefined): Draft {
  const entries = versionEntries(resources);
  const entry = entries.find((each) => each.language === language) ?? entries[0];
  const info = entry ? decodeVersion(resources.read(entry)) : emptyVersionInfo();
  const tables = info.tables.filter(
    (table) => language === undefined || languageOf(table) === language,
  );
  if (entry && (language === undefined || tables.length > 0)) return { key: entry, info, tables };
  const name = entry?.name ?? 1;
  const key = { type: RESOURCE_TYPE.VERSION, name, language: language ?? US_ENGLISH };
  return { key, info, tables };
}

function openEveryDraft(resources: ResourceSet): Draft[] {
  const drafts = versionEntries(resources).map((entry) => {
    const info = decodeVersion(resources.read(entry));
    return { key: entry, info, tables: [...info.tables] };
  });
  return drafts.length > 0 ? drafts : [openDraft(resources, undefined)];
}

/**
 * With no language: as in rcedit, each table up to the first that has the key. Then the one that
 * Windows shows, and those that differ from any of these only in their code page.
 */
function defaultTables(info: VersionInfo, key: string): VersionTableInfo[] {
  const last = info.tables.findIndex((table) => stringsNamed(table, key).length > 0);
  const main = mainTable(info);
  const chosen = info.tables.filter((table, index) => last < 0 || index <= last || table === main);
  const languages = new Set(chosen.map(languageOf));
  return info.tables.filter((table) => languages.has(languageOf(table)));
}

/** A new language starts with the strings of the first one. */
function addTable(
  resources: ResourceSet,
  { key, info }: Draft,
  isNamed: boolean,
): VersionTableInfo {
  const known = isNamed ? undefined : info.translations[0];
  const translation = known ?? { language: key.language, codePage: UTF16_CODE_PAGE };
  const strings = (info.tables[0]?.strings ?? []).map((entry) => ({ ...entry }));
  const table = { key: versionTableKey(translation), strings };
  // A copy that is made for another language holds that language alone.
  if (resources.find(key).length === 0) Object.assign(info, { tables: [], translations: [] });
  info.tables.push(table);
  // First, because it is in the resource's own language, and programs look no further.
  const others = info.translations.filter((each) => versionTableKey(each) !== table.key);
  info.translations = [translation, ...others];
  return table;
}

function laggingLanguages(
  resources: ResourceSet,
  { key, value, numbers }: VersionChange,
): number[] {
  return versionEntries(resources).flatMap((entry) => {
    if (!entry.data.source) return [entry.language];
    const { fixed, tables } = decodeVersion(resources.read(entry), () => undefined);
    const stale = tables.filter((table) => stringsNamed(table, key)[0]?.value !== value);
    // A resource is known by its own language, unless it holds several.
    const languages = stale.map(
      (table) => (tables.length > 1 ? languageOf(table) : undefined) ?? entry.language,
    );
    const hasNumbers = JSON.stringify({ ...fixed, ...numbers }) === JSON.stringify({ ...fixed });
    return hasNumbers && tables.length > 0 ? languages : [entry.language, ...languages];
  });
}

function checkKey(key: string): void {
  if (key === "") throw new PekitError("invalid-argument", "a version string needs a key");
  if (key.includes("\\"))
    throw new PekitError(
      "invalid-argument",
      `Windows cannot look up the key ${quote(key)}, which holds a backslash; give a name alone, such as ProductName`,
    );
}

export function getVersionString(
  resources: ResourceSet,
  key: string,
  language: LanguageChoice,
): string | null {
  const { tables } = openDraft(resources, namedLanguage(language));
  return tables.flatMap((table) => stringsNamed(table, key))[0]?.value ?? null;
}

export function setVersion(
  resources: ResourceSet,
  change: VersionChange,
  language: LanguageChoice,
  isDll: boolean,
): Localized {
  const { key, value, numbers } = change;
  checkKey(key);
  const drafts = language === "all" ? openEveryDraft(resources) : [openDraft(resources, language)];
  for (const draft of drafts) {
    const { info } = draft;
    const before = JSON.stringify(info);
    const tables = language === undefined ? defaultTables(info, key) : draft.tables;
    if (tables.length === 0) tables.push(addTable(resources, draft, typeof language === "number"));
    for (const table of tables) {
      const found = stringsNamed(table, key);
      for (const entry of found) entry.value = value;
      if (found.length === 0) table.strings.push({ key, value });
    }
    info.fixed = { ...(info.fixed ?? newFixedInfo(isDll)), ...numbers };
    listTables(info, tables, draft.key.language);
    if (JSON.stringify(info) !== before) resources.put(draft.key, encodeVersion(info));
  }
  return {
    id: `version ${capitals(key)}`,
    label: key,
    isUniversal: numbers !== undefined,
    lagging: () => laggingLanguages(resources, change),
  };
}
