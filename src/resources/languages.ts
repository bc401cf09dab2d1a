/** Language ids: ten low bits of primary language, and six high bits of sublanguage. */

import { checkCount } from "../bytes/arguments.js";
import { type LanguageName, type Message, msg } from "../bytes/message.js";

/**
 * By primary language: its ANSI code page (0 where it has none), its tag, and what follows that
 * tag for each sublanguage from 1 up. "-" is a gap, and "=" starts a tag of its own.
 */
const PRIMARIES: Readonly<Record<number, string>> = {
  0x01: "1256 ar SA IQ EG LY DZ MA TN OM YE SY JO LB KW AE BH QA",
  0x02: "1251 bg BG",
  0x03: "1252 ca ES ES-valencia",
  0x04: "936 zh TW CN HK SG MO",
  0x05: "1250 cs CZ",
  0x06: "1252 da DK",
  0x07: "1252 de DE CH AT LU LI",
  0x08: "1253 el GR",
  0x09: "1252 en US GB AU CA NZ IE ZA JM 029 BZ TT ZW PH ID HK IN MY SG AE",
  0x0a: "1252 es ES MX ES GT CR PA DO VE CO PE AR EC CL UY PY BO SV HN NI PR US 419 CU",
  0x0b: "1252 fi FI",
  0x0c: "1252 fr FR BE CA CH LU MC 029 RE CD SN CM CI ML MA HT",
  0x0d: "1255 he IL",
  0x0e: "1250 hu HU",
  0x0f: "1252 is IS",
  0x10: "1252 it IT CH",
  0x11: "932 ja JP",
  0x12: "949 ko KR",
  0x13: "1252 nl NL BE",
  0x14: "1252 no =nb-NO =nn-NO",
  0x15: "1250 pl PL",
  0x16: "1252 pt BR PT",
  0x17: "1252 rm CH",
  0x18: "1250 ro RO MD",
  0x19: "1251 ru RU MD",
  0x1a: "1250 hr HR =sr-Latn-CS =sr-Cyrl-CS BA =bs-Latn-BA =sr-Latn-BA =sr-Cyrl-BA =bs-Cyrl-BA =sr-Latn-RS =sr-Cyrl-RS =sr-Latn-ME =sr-Cyrl-ME",
  0x1b: "1250 sk SK",
  0x1c: "1250 sq AL",
  0x1d: "1252 sv SE FI",
  0x1e: "874 th TH",
  0x1f: "1254 tr TR",
  0x20: "1256 ur PK IN",
  0x21: "1252 id ID",
  0x22: "1251 uk UA",
  0x23: "1251 be BY",
  0x24: "1250 sl SI",
  0x25: "1257 et EE",
  0x26: "1257 lv LV",
  0x27: "1257 lt LT",
  0x28: "1251 tg Cyrl-TJ",
  0x29: "1256 fa IR",
  0x2a: "1258 vi VN",
  0x2b: "0 hy AM",
  0x2c: "1254 az Latn-AZ Cyrl-AZ",
  0x2d: "1252 eu ES",
  0x2e: "1252 hsb DE =dsb-DE",
  0x2f: "1251 mk MK",
  0x30: "0 st ZA",
  0x31: "0 ts ZA",
  0x32: "1252 tn ZA BW",
  0x33: "0 ve ZA",
  0x34: "1252 xh ZA",
  0x35: "1252 zu ZA",
  0x36: "1252 af ZA",
  0x37: "0 ka GE",
  0x38: "1252 fo FO",
  0x39: "0 hi IN",
  0x3a: "0 mt MT",
  0x3b: "1252 se NO SE FI =smj-NO =smj-SE =sma-NO =sma-SE =sms-FI =smn-FI",
  0x3c: "1252 ga - IE",
  0x3d: "0 yi 001",
  0x3e: "1252 ms MY BN",
  0x3f: "0 kk KZ",
  0x40: "1251 ky KG",
  0x41: "1252 sw KE",
  0x42: "1250 tk TM",
  0x43: "1254 uz Latn-UZ Cyrl-UZ",
  0x44: "1251 tt RU",
  0x45: "0 bn IN BD",
  0x46: "0 pa IN Arab-PK",
  0x47: "0 gu IN",
  0x48: "0 or IN",
  0x49: "0 ta IN LK",
  0x4a: "0 te IN",
  0x4b: "0 kn IN",
  0x4c: "0 ml IN",
  0x4d: "0 as IN",
  0x4e: "0 mr IN",
  0x4f: "0 sa IN",
  0x50: "1251 mn MN Mong-CN Mong-MN",
  0x51: "0 bo CN - =dz-BT",
  0x52: "1252 cy GB",
  0x53: "0 km KH",
  0x54: "0 lo LA",
  0x55: "0 my MM",
  0x56: "1252 gl ES",
  0x57: "0 kok IN",
  0x58: "0 mni IN",
  0x59: "1256 sd Deva-IN Arab-PK",
  0x5a: "0 syr SY",
  0x5b: "0 si LK",
  0x5c: "0 chr Cher-US",
  0x5d: "1252 iu Cans-CA Latn-CA",
  0x5e: "0 am ET",
  0x5f: "1252 tzm Arab-MA Latn-DZ - Tfng-MA",
  0x60: "0 ks Arab Deva-IN",
  0x61: "0 ne NP IN",
  0x62: "1252 fy NL",
  0x63: "0 ps AF",
  0x64: "1252 fil PH",
  0x65: "0 dv MV",
  0x66: "1252 bin NG",
  0x67: "1252 ff Latn-NG Latn-SN",
  0x68: "1252 ha Latn-NG",
  0x69: "1252 ibb NG",
  0x6a: "1252 yo NG",
  0x6b: "1252 quz BO EC PE",
  0x6c: "1252 nso ZA",
  0x6d: "1251 ba RU",
  0x6e: "1252 lb LU",
  0x6f: "1252 kl GL",
  0x70: "1252 ig NG",
  0x71: "1252 kr Latn-NG",
  0x72: "0 om ET",
  0x73: "0 ti ET ER",
  0x74: "1252 gn PY",
  0x75: "1252 haw US",
  0x76: "1252 la VA",
  0x77: "0 so SO",
  0x78: "0 ii CN",
  0x79: "1252 pap 029",
  0x7a: "1252 arn CL",
  0x7c: "1252 moh CA",
  0x7e: "1252 br FR",
  0x80: "1256 ug CN",
  0x81: "0 mi NZ",
  0x82: "1252 oc FR",
  0x83: "1252 co FR",
  0x84: "1252 gsw FR",
  0x85: "1251 sah RU",
  0x86: "1252 quc Latn-GT",
  0x87: "1252 rw RW",
  0x88: "1252 wo SN",
  0x8c: "1256 prs AF",
  0x91: "1252 gd GB",
  0x92: "1256 ku Arab-IQ",
};

/** Ids that name a script or a language and no region. */
const REGIONLESS: Readonly<Record<number, string>> = {
  0x0004: "zh-Hans",
  0x641a: "bs-Cyrl",
  0x681a: "bs-Latn",
  0x6c1a: "sr-Cyrl",
  0x701a: "sr-Latn",
  0x703b: "smn",
  0x742c: "az-Cyrl",
  0x743b: "sms",
  0x7804: "zh",
  0x7814: "nn",
  0x781a: "bs",
  0x782c: "az-Latn",
  0x783b: "sma",
  0x7843: "uz-Cyrl",
  0x7850: "mn-Cyrl",
  0x785d: "iu-Cans",
  0x785f: "tzm-Tfng",
  0x7c04: "zh-Hant",
  0x7c14: "nb",
  0x7c1a: "sr",
  0x7c28: "tg-Cyrl",
  0x7c2e: "dsb",
  0x7c3b: "smj",
  0x7c43: "uz-Latn",
  0x7c46: "pa-Arab",
  0x7c50: "mn-Mong",
  0x7c59: "sd-Arab",
  0x7c5c: "chr-Cher",
  0x7c5d: "iu-Latn",
  0x7c5f: "tzm-Latn",
  0x7c67: "ff-Latn",
  0x7c68: "ha-Latn",
  0x7c86: "quc-Latn",
  0x7c92: "ku-Arab",
};

const NO_LANGUAGE: Readonly<Record<number, Message>> = {
  0x0000: msg`Neutral`,
  0x007f: msg`Invariant`,
  0x0400: msg`User default`,
  0x0800: msg`System default`,
};

/** Where the script, and not the primary language, decides the code page. */
const SCRIPT_CODE_PAGES: readonly (readonly [tag: RegExp, codePage: number])[] = [
  [/^zh-(TW|HK|MO|Hant)/, 950],
  [/-Cyrl/, 1251],
  [/^(pa|tzm)-Arab/, 1256],
  [/-(Mong|Deva|Cans|Tfng)|^en-AE/, 0],
];

export interface Language {
  id: number;
  /** BCP 47, such as "zh-CN". Null for the neutral ids and unknown ones. */
  tag: string | null;
  /** In English, such as "Chinese (China)". */
  name: string | null;
}

export function primaryLanguage(id: number): number {
  return id & 0x3ff;
}

const tags: Map<number, string | null> = new Map();

function spellTag(id: number): string | null {
  const [, primary, ...variants] = PRIMARIES[primaryLanguage(id)]?.split(" ") ?? [];
  const variant = variants[(id >> 10) - 1] ?? "-";
  if (variant === "-") return REGIONLESS[id] ?? primary ?? null;
  return variant.startsWith("=") ? variant.slice(1) : `${primary}-${variant}`;
}

/** An unknown sublanguage gives the primary language's tag. */
export function languageTag(id: number): string | null {
  if (id > 0xffff) return null;
  if (!tags.has(id)) tags.set(id, spellTag(id));
  return tags.get(id) ?? null;
}

/** A word for a language where a name would be too long: its tag, "neutral" or its number. */
export function languageLabel(id: number): string {
  return languageTag(id) ?? (id === 0 ? "neutral" : String(id));
}

let displayNames: Intl.DisplayNames | undefined;
const names: Map<string, string | null> = new Map();

/** The names are the JavaScript engine's, which takes some milliseconds to load them. */
export function describeLanguage(id: number): Language {
  const tag = languageTag(checkCount(id, "a language id"));
  if (tag === null) return { id, tag, name: NO_LANGUAGE[id]?.toString() ?? null };
  displayNames ??= new Intl.DisplayNames("en", { type: "language", languageDisplay: "standard" });
  if (!names.has(tag)) names.set(tag, displayNames.of(tag) ?? null);
  return { id, tag, name: names.get(tag) ?? null };
}

/** Its name, for a message. */
export function languageName(id: number): LanguageName | Message | null {
  const { tag, name } = describeLanguage(id);
  return tag && name ? { tag, english: name } : (NO_LANGUAGE[id] ?? null);
}

/** The key of a version table: the id, and then one of the code pages that occur there. */
const TABLE_KEY = /^(\d[\da-f]{3})(?:0000|03[\da-f]{2}|04b0|04e[\da]|fde9)$/i;
/** Hex with no prefix, known by a leading zero or a letter: "0409", "100c". */
const BARE_HEX = /^0*(0[\da-f]{3}|\d(?!\d{3})[\da-f]{3})$/i;

/** The id for "1033", "0x409", "0409", "en-US" or "neutral"; null for anything else. */
export function parseLanguage(typed: string): number | null {
  const text = typed.trim();
  const digits = (TABLE_KEY.exec(text) ?? BARE_HEX.exec(text))?.[1];
  if (digits) return Number.parseInt(digits, 16);
  if (/^(\d+|0x[\da-f]+)$/i.test(text)) return Number(text) <= 0xffff ? Number(text) : null;
  const wanted = text.toLowerCase().replaceAll("_", "-");
  // Two ids are es-ES; the later one sorts as Spanish does today.
  if (wanted === "es-es") return 0x0c0a;
  for (let id = 0; id <= 0x7fff; id++) {
    const isKnown = id === 0 || primaryLanguage(id) in PRIMARIES;
    if (isKnown && languageLabel(id).toLowerCase() === wanted) return id;
  }
  return null;
}

/** Null for a language that Windows writes only in Unicode, and for the neutral ids. */
export function ansiCodePage(id: number): number | null {
  const tag = languageTag(id) ?? "";
  const byScript = SCRIPT_CODE_PAGES.find(([pattern]) => pattern.test(tag))?.[1];
  return (byScript ?? Number.parseInt(PRIMARIES[primaryLanguage(id)] ?? "0", 10)) || null;
}
