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
import { type ResourceKey, type ResourceSet, US_ENGLISH } from "./resource-set.js";

const UTF16_CODE_PAGE = 1200;
const NT_WINDOWS32 = 0x40004;
const FILE_TYPE = { app: 1, dll: 2 } as const;

/** One to four numbers, padded with zeros. What follows them, such as "-beta", is left out. */
export function fixedVersionOf(text: string): string {
  const parts = /^\s*(\d+(?:\.\d+){0,3})/.exec(text)?.[1]?.split(".").map(Number);
  if (!parts)
    throw new PekitError(
      "invalid-version",
      `"${text}" does not start with a version such as 1.2.3`,
    );
  const large = parts.find((part) => part > 0xffff);
  if (large !== undefined)
    throw new PekitError(
      "invalid-version",
      `the version ${text} has the part ${large}, and Windows allows at most 65535`,
    );
  return [...parts, 0, 0, 0].slice(0, 4).join(".");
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

/** The version resource that an edit in one language works on; with none given, the lowest. */
export class VersionDraft {
  readonly info: VersionInfo;
  private readonly resources: ResourceSet;
  private readonly key: ResourceKey;
  private readonly language: number | undefined;

  constructor(resources: ResourceSet, language: number | undefined) {
    const type = RESOURCE_TYPE.VERSION;
    const all = resources.find({ type });
    // Windows reads only number 1.
    const name = all.some((entry) => entry.name === 1) ? 1 : (all[0]?.name ?? 1);
    const choices = all.filter((entry) => entry.name === name);
    const entry = choices.find((choice) => choice.language === language) ?? choices[0];
    this.resources = resources;
    this.language = language;
    this.info = entry ? decodeVersion(resources.read(entry)) : emptyVersionInfo();
    const isThere = entry && (language === undefined || this.tables.length > 0);
    this.key = { type, name, language: isThere ? entry.language : (language ?? US_ENGLISH) };
  }

  get(key: string): string | null {
    const strings = this.tables.flatMap((table) => table.strings);
    return strings.find((entry) => entry.key === key)?.value ?? null;
  }

  /** As rcedit does: it goes into each table up to the first that has the key. */
  set(key: string, value: string): void {
    if (key === "") throw new PekitError("invalid-argument", "a version string needs a key");
    if (this.tables.length === 0) this.addTable();
    for (const { strings } of this.tables) {
      const entry = strings.find((each) => each.key === key);
      if (entry) {
        entry.value = value;
        return;
      }
      strings.push({ key, value });
    }
  }

  /** Stores the draft, unless `change` leaves it as it was. */
  apply(isDll: boolean, change: (fixed: FixedFileInfo) => void): void {
    const before = JSON.stringify(this.info);
    this.info.fixed ??= newFixedInfo(isDll);
    change(this.info.fixed);
    if (JSON.stringify(this.info) !== before)
      this.resources.put(this.key, encodeVersion(this.info));
  }

  private get tables(): VersionTableInfo[] {
    const { info, language } = this;
    if (language === undefined) return info.tables;
    return info.tables.filter(({ key }) => parseVersionTableKey(key)?.language === language);
  }

  /** A new language starts with the strings of the first one. */
  private addTable(): void {
    const { info } = this;
    const known = this.language === undefined ? info.translations[0] : undefined;
    const translation = known ?? { language: this.key.language, codePage: UTF16_CODE_PAGE };
    const strings = (info.tables[0]?.strings ?? []).map((entry) => ({ ...entry }));
    // A copy that is made for another language holds that language alone.
    if (this.resources.find(this.key).length === 0)
      Object.assign(info, { tables: [], translations: [] });
    info.tables.push({ key: versionTableKey(translation), strings });
    if (!known) info.translations.push(translation);
  }
}
