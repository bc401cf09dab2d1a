/**
 * Resources as the text that a resource compiler takes. Values are numbers, with their names in
 * comments, so that a script compiles without Windows' header files.
 */
import { hex } from "../bytes/text.js";
import type { Resource, ResourceId } from "../format/directories/resources.js";
import type { Accelerator } from "./accelerators.js";
import type { Dialog, DialogControl, DialogFont } from "./dialogs.js";
import { languageLabel, primaryLanguage } from "./languages.js";
import { MENU_SEPARATOR, type Menu, type MenuItem } from "./menus.js";
import type { StringEntry } from "./strings.js";
import { WINDOW_STYLE } from "./styles.js";
import type { FixedFileInfo, VersionInfo } from "./version.js";

const ESCAPES: Readonly<Record<string, string>> = {
  '"': '""',
  "\\": "\\\\",
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
};
/** What a narrow string cannot carry through every compiler: controls, lone surrogates, trigraphs. */
const NEEDS_WIDE = /[^\P{Cc}\t\n\r]|[\p{Cs}\ufeff\ufffe\uffff]|\?\?[=/'()!<>-]/u;
const KEYWORD =
  /^(ACCELERATORS|ALT|ANICURSOR|ANIICON|ASCII|AUTO3STATE|AUTOCHECKBOX|AUTORADIOBUTTON|BEGIN|BITMAP|BLOCK|CAPTION|CHARACTERISTICS|CHECKBOX|CHECKED|CLASS|COMBOBOX|CONTROL|CTEXT|CURSOR|DEFPUSHBUTTON|DIALOG|DIALOGEX|DISCARDABLE|DLGINIT|EDITTEXT|END|EXSTYLE|FIXED|FONT|GRAYED|GROUPBOX|HELP|HTML|ICON|INACTIVE|LANGUAGE|LISTBOX|LTEXT|MENU|MENUEX|MENUITEM|MESSAGETABLE|MOVEABLE|NOT|POPUP|PRELOAD|PURE|PUSHBUTTON|RADIOBUTTON|RCDATA|RTEXT|SCROLLBAR|SEPARATOR|SHIFT|STRINGTABLE|STYLE|TOOLBAR|BUTTON|VALUE|VERSION|VERSIONINFO|VIRTKEY)$/;

const MENU_OPTIONS: readonly (readonly [flag: number, keyword: string])[] = [
  [0x1, "GRAYED"],
  [0x2, "INACTIVE"],
  [0x8, "CHECKED"],
  [0x20, "MENUBARBREAK"],
  [0x40, "MENUBREAK"],
  [0x4000, "HELP"],
];
const PLAIN_MENU_FLAGS = MENU_OPTIONS.reduce((all, [flag]) => all | flag, 0);

function quote(text: string): string {
  if (!NEEDS_WIDE.test(text))
    return `"${text.replace(/["\\\n\r\t]/g, (found) => ESCAPES[found] ?? "")}"`;
  const spell = (unit: string): string =>
    ESCAPES[unit] ?? `\\x${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `L"${text.replace(/["\\?]|[^ -~]/g, spell)}"`;
}

function numberOrText(id: ResourceId): string {
  return typeof id === "number" ? String(id) : quote(id);
}

/** Bare where it can be, because Microsoft's compiler keeps the quotes as part of a name. */
function nameOf(id: ResourceId): string {
  const isBare =
    typeof id === "string" && /^[A-Z_]\w*$/i.test(id) && !KEYWORD.test(id.toUpperCase());
  return isBare ? id : numberOrText(id);
}

function block(lines: readonly string[]): string[] {
  return ["BEGIN", ...lines.map((line) => `  ${line}`), "END"];
}

function commented(line: string, names: readonly string[]): string {
  return names.length > 0 ? `${line} // ${names.join(" | ")}` : line;
}

/** Joins arguments, without the optional ones at the end that are zero. */
function withOptional(
  required: readonly (string | number)[],
  optional: readonly (string | number)[],
): string {
  const count = optional.findLastIndex((value) => Number(value) !== 0) + 1;
  return [...required, ...optional.slice(0, count)].join(", ");
}

/** A style without the bits that the compiler adds by itself. */
function exactStyle(style: number, implied: number): string {
  const unwanted = implied & ~style;
  return unwanted ? `${hex(style)} | NOT ${hex(unwanted)}` : hex(style);
}

function creationDataLines(hexText: string): string[] {
  const items = (hexText.match(/.{2,4}/g) ?? []).map((digits) =>
    digits.length === 4 ? `0x${digits.slice(2)}${digits.slice(0, 2)}` : `"\\x${digits}"`,
  );
  return items.length > 0 ? block([items.join(", ")]) : [];
}

function controlLines(control: DialogControl): string[] {
  const { text, id, className, style, x, y, width, height, exStyle, helpId } = control;
  const shown = exactStyle(style, WINDOW_STYLE.CHILD | WINDOW_STYLE.VISIBLE);
  const required = [numberOrText(text), id, numberOrText(className), shown, x, y, width, height];
  return [
    commented(`CONTROL ${withOptional(required, [hex(exStyle), helpId])}`, [
      ...control.styleNames,
      ...control.exStyleNames,
    ]),
    ...creationDataLines(control.creationData),
  ];
}

function fontLine({ pointSize, typeface, weight, italic, charset }: DialogFont): string {
  const details = weight === null ? [] : [weight, Number(italic), charset];
  return `FONT ${[pointSize, quote(typeface), ...details].join(", ")}`;
}

export function dialogLines(name: ResourceId, dialog: Dialog): string[] {
  const { extended, x, y, width, height, helpId, title, style, exStyle, menu, className, font } =
    dialog;
  // windres reads a leading minus as part of the keyword before it.
  const place = withOptional([x < 0 ? `(${x})` : x, y, width, height], [helpId]);
  return [
    `${nameOf(name)} ${extended ? "DIALOGEX" : "DIALOG"} ${place}`,
    ...(title ? [`CAPTION ${quote(title)}`] : []),
    commented(`STYLE ${exactStyle(style, title ? WINDOW_STYLE.CAPTION : 0)}`, dialog.styleNames),
    ...(exStyle ? [commented(`EXSTYLE ${hex(exStyle)}`, dialog.exStyleNames)] : []),
    ...(menu === null ? [] : [`MENU ${nameOf(menu)}`]),
    ...(className === null ? [] : [`CLASS ${numberOrText(className)}`]),
    ...(font ? [fontLine(font)] : []),
    ...block(dialog.controls.flatMap(controlLines)),
  ];
}

function isBareSeparator({ text, id, type, state, items }: MenuItem): boolean {
  return type === MENU_SEPARATOR && state === 0 && id === 0 && text === "" && !items;
}

function fitsPlainMenu(item: MenuItem): boolean {
  if (isBareSeparator(item)) return true;
  return (
    ((item.type | item.state) & ~PLAIN_MENU_FLAGS) === 0 && (item.items ?? []).every(fitsPlainMenu)
  );
}

function menuItemLines(item: MenuItem, extended: boolean): string[] {
  const { text, id, type, state, helpId, items } = item;
  if (!extended && isBareSeparator(item)) return ["MENUITEM SEPARATOR"];
  const options = MENU_OPTIONS.filter(([flag]) => (type | state) & flag).map(([, word]) => word);
  const values = extended
    ? withOptional([quote(text)], [id, hex(type), hex(state), helpId])
    : [quote(text), ...(items ? [] : [id]), ...options].join(", ");
  if (!items) return [`MENUITEM ${values}`];
  return [`POPUP ${values}`, ...block(items.flatMap((child) => menuItemLines(child, extended)))];
}

/** A plain menu with flags that MENU has no words for becomes a MENUEX that means the same. */
export function menuLines(name: ResourceId, menu: Menu): string[] {
  const extended = menu.extended || !menu.items.every(fitsPlainMenu);
  return [
    `${nameOf(name)} ${extended ? "MENUEX" : "MENU"}`,
    ...block(menu.items.flatMap((item) => menuItemLines(item, extended))),
  ];
}

export function stringLines(strings: readonly StringEntry[]): string[] {
  return ["STRINGTABLE", ...block(strings.map(({ id, text }) => `${id}, ${quote(text)}`))];
}

function acceleratorLine(accelerator: Accelerator): string {
  const { key, id, virtualKey, noInvert, shift, control, alt, shortcut } = accelerator;
  const character = String.fromCharCode(key);
  const isPlain = (virtualKey ? /[0-9A-Z]/ : /[0-9A-Za-z]/).test(character);
  const words = [
    isPlain ? `"${character}"` : hex(key),
    String(id),
    virtualKey ? "VIRTKEY" : "ASCII",
    noInvert && "NOINVERT",
    shift && "SHIFT",
    control && "CONTROL",
    alt && "ALT",
  ];
  // A backslash at the end would join the next line to the comment.
  return commented(
    words.filter(Boolean).join(", "),
    /^[ -[\]-~]+$/.test(shortcut) ? [shortcut] : [],
  );
}

export function acceleratorLines(name: ResourceId, accelerators: readonly Accelerator[]): string[] {
  return [`${nameOf(name)} ACCELERATORS`, ...block(accelerators.map(acceleratorLine))];
}

function fixedLines(fixed: FixedFileInfo): string[] {
  return [
    `FILEVERSION ${fixed.fileVersion.replaceAll(".", ",")}`,
    `PRODUCTVERSION ${fixed.productVersion.replaceAll(".", ",")}`,
    `FILEFLAGSMASK ${hex(fixed.fileFlagsMask)}`,
    `FILEFLAGS ${hex(fixed.fileFlags)}`,
    `FILEOS ${hex(fixed.fileOs)}`,
    `FILETYPE ${hex(fixed.fileType)}`,
    `FILESUBTYPE ${hex(fixed.fileSubtype)}`,
  ];
}

export function versionLines(name: ResourceId, info: VersionInfo): string[] {
  const named = (key: string, lines: readonly string[]): string[] => [
    `BLOCK ${quote(key)}`,
    ...block(lines),
  ];
  const tables = info.tables.flatMap((table) =>
    named(
      table.key,
      table.strings.map(({ key, value }) => `VALUE ${quote(key)}, ${quote(value)}`),
    ),
  );
  const pairs = info.translations.map(({ language, codePage }) => `${hex(language)}, ${codePage}`);
  const blocks = [
    tables.length > 0 ? named("StringFileInfo", tables) : [],
    pairs.length > 0 ? named("VarFileInfo", [`VALUE "Translation", ${pairs.join(", ")}`]) : [],
  ];
  return [
    `${nameOf(name)} VERSIONINFO`,
    ...(info.fixed ? fixedLines(info.fixed) : []),
    ...block((info.translationsFirst ? blocks.reverse() : blocks).flat()),
  ];
}

/** A whole .rc file, to be saved as UTF-8. */
export function script({ language }: Resource, lines: readonly string[]): string {
  return [
    "#pragma code_page(65001)",
    `LANGUAGE ${hex(primaryLanguage(language))}, ${hex(language >>> 10)} // ${languageLabel(language)}`,
    "",
    ...lines,
    "",
  ].join("\n");
}
