/** The expected values are those of the fixtures' sources, which llvm-rc and windres compiled. */
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { decodeResource, describeLanguage, mainIcon } from "../../../src/executable/resources.js";
import { parse } from "../../../src/index.js";
import { parseLanguage } from "../../../src/resources/languages.js";
import { bytes, padded, placed, u16, u32, utf16, zeros } from "../../support/assemble.js";
import { fixture, SAMPLE } from "../../support/files.js";
import { decodeLeaf, iconGroup, infoHeader, withResources } from "../../support/resource-file.js";

const sample = parse(readFileSync(SAMPLE));
const kinds = parse(fixture("resource-kinds.dll"));

function decoded(file, typeName, name, language = 1033) {
  const resource = file.resources.find(
    (each) => each.typeName === typeName && each.name === name && each.language === language,
  );
  return decodeResource(file, resource);
}

test("the fixtures decode without a diagnostic", () => {
  for (const file of [sample, kinds]) {
    for (const resource of file.resources)
      expect(decodeResource(file, resource).kind).not.toBe("unreadable");
    expect(file.diagnostics).toEqual([]);
  }
});

test("strings in any script keep their ids and every code unit", () => {
  expect(decoded(kinds, "STRING", 2).strings).toEqual([
    { id: 16, text: "中文 日本語 Русский العربية" },
    { id: 18, text: '😀 "quoted" \\ \t\r\n' },
    { id: 31, text: "a\0b\ud800??/\x1b" },
  ]);
});

describe("messages", () => {
  test("Unicode entries in two ranges", () => {
    expect(decoded(kinds, "MESSAGETABLE", 1).messages).toEqual([
      { id: 1, text: "First line\nsecond line, with %1\n", encoding: "utf-16" },
      { id: 2, text: "مرحبا\n", encoding: "utf-16" },
      { id: 0xcfff0020, text: "Failed\n", encoding: "utf-16" },
    ]);
  });

  test.each([
    [0x419, "Файл не найден"],
    [0x411, "ファイルが見つかりません"],
    [0x804, "找不到文件"],
    [0x404, "找不到檔案"],
    [0x40d, "הקובץ לא נמצא"],
    [0x40c, "Coût : 5 €"],
  ])("ANSI text in the code page of language %i", (language, text) => {
    expect(decoded(kinds, "MESSAGETABLE", 1, language).messages).toEqual([
      { id: 7, text: `${text}\n`, encoding: "ansi" },
    ]);
  });

  test.each([
    ["the tree's code page wins", { language: 0, codePage: 1251 }, 0, "\xc4\xe0", "Да"],
    ["but not its habitual 1252", { language: 0x419, codePage: 1252 }, 0, "\xc4\xe0", "Да"],
    ["Korean beyond EUC-KR", { language: 0x412 }, 0, "\x8c\x63\xb9\xe6", "똠방"],
    ["UTF-8", { language: 0x419 }, 2, "\xc3\xa9", "é"],
  ])("%s", (_, leaf, flags, stored, text) => {
    const data = bytes(u32(1, 5, 5, 16), u16(12, flags), padded(stored, 8));
    expect(decodeLeaf({ type: 11, data, ...leaf }).messages[0].text).toBe(text);
  });
});

test("accelerators", () => {
  expect(decoded(kinds, "ACCELERATOR", 3).accelerators).toMatchObject([
    { id: 1, key: 0x61, virtualKey: false, alt: true, shortcut: "Alt+a" },
    { id: 2, key: 3, virtualKey: false, alt: false, shortcut: "Ctrl+C" },
    {
      id: 3,
      key: 0x2e,
      virtualKey: true,
      shift: true,
      control: true,
      noInvert: true,
      shortcut: "Ctrl+Shift+Delete",
    },
  ]);
});

test("a menu", () => {
  expect(decoded(sample, "MENU", 100, 2052).menu).toMatchObject({
    extended: false,
    items: [
      {
        text: "文件(&F)",
        items: [
          { text: "问候(&G)...\tCtrl+G", id: 201, disabled: false, separator: false, items: null },
          { id: 202, disabled: true },
          { separator: true },
          { id: 203 },
        ],
      },
      {
        items: [
          { id: 204, checked: true },
          { items: [{ id: 205 }, { text: "简体中文", id: 206 }] },
        ],
      },
      { text: "帮助(&H)", id: 207, items: null },
    ],
  });
});

test("an extended menu", () => {
  expect(decoded(kinds, "MENU", "MAIN").menu).toMatchObject({
    extended: true,
    items: [
      {
        text: "ファイル(&F)",
        id: 10,
        helpId: 99,
        items: [
          { text: "開く", id: 70000, type: 0x200, checked: true },
          { separator: true },
          { text: "終了", id: 12, state: 3, disabled: true },
        ],
      },
      { text: "?", id: 13, type: 0x4000 },
    ],
  });
});

test("a dialog", () => {
  expect(decoded(kinds, "DIALOG", 1).dialog).toMatchObject({
    extended: false,
    title: "",
    x: -2,
    y: 3,
    width: 100,
    height: 50,
    styleNames: ["DS_SETFONT", "WS_POPUP"],
    exStyleNames: ["WS_EX_RTLREADING"],
    menu: "MAIN",
    className: "FRAME",
    font: { typeface: "MS Shell Dlg", pointSize: 8, weight: null },
    controls: [
      { id: -1, className: "Static", text: "שלום", x: 1, y: 2, width: 30, height: 8 },
      {
        id: 40000,
        className: "SYSLISTVIEW32",
        style: 0x40000001,
        exStyleNames: ["WS_EX_CLIENTEDGE"],
      },
    ],
  });
});

test("an extended dialog", () => {
  expect(decoded(kinds, "DIALOG", 2).dialog).toMatchObject({
    extended: true,
    title: "Настройки",
    helpId: 77,
    menu: null,
    font: { typeface: "Tahoma", pointSize: 10, weight: 700, italic: true, charset: 204 },
    controls: [
      { id: 70000, className: "GAUGE", text: "odd", helpId: 88, creationData: "01020304" },
      {
        id: 1,
        className: "Button",
        styleNames: ["WS_TABSTOP", "WS_VISIBLE", "WS_CHILD", "BS_DEFPUSHBUTTON"],
      },
    ],
  });
  expect(decoded(sample, "DIALOG", 101).dialog.controls[0]).toMatchObject({
    text: 1,
    style: 0x50000003,
  });
});

test("a cursor has its hot spot and its mask", () => {
  const [image] = decoded(kinds, "GROUP_CURSOR", "POINTER").images;
  expect(image).toMatchObject({ width: 8, height: 8, bitCount: 4, hotSpot: { x: 3, y: 5 } });
  expect([...image.rgba.subarray(12, 16), image.rgba[19]]).toEqual([255, 0, 0, 255, 0]);
});

describe("Explorer's icon", () => {
  const image = (side: number, bitCount: number) =>
    bytes(infoHeader(side, side * 2, bitCount), zeros(1024 + side * side * 5));
  const file = parse(
    withResources([
      ...[image(16, 32), image(32, 8), image(32, 32), image(48, 8), image(64, 32)].map(
        (data, index) => ({ type: 3, name: index + 1, data }),
      ),
      { type: 14, name: "APP", language: 1031, data: iconGroup([5]) },
      { type: 14, name: "APP", language: 1033, data: iconGroup([1, 2, 3, 4]) },
      { type: 14, name: 1, data: iconGroup([5]) },
    ]),
  );

  test.each([
    [undefined, 48, 8],
    [16, 16, 32],
    [20, 32, 32],
    [32, 32, 32],
    [256, 48, 8],
  ])("for size %s it is the first group's image of side %i", (size, width, bitCount) => {
    expect(mainIcon(file, size)).toMatchObject({ width, bitCount });
  });

  test("a file may have none", () => expect(mainIcon(kinds)).toBeNull());
});

test("the short font directory that windres writes", () => {
  // It numbers the entries itself, whatever the fonts are named.
  const directory = kinds.resources.find(({ typeName }) => typeName === "FONTDIR");
  expect(decodeResource(kinds, directory).fonts).toMatchObject([{ id: 1, points: null }]);
  expect(decoded(kinds, "FONT", 9).content).toBe("bitmap font");
});

test.each([113, 148])("a font directory with entries of %i bytes", (size) => {
  const entry = (id: number, points: number, charset: number, face: string) =>
    bytes(
      u16(id),
      padded(placed({ 6: "Ours", 68: u16(points), 80: [1], 83: u16(700), 85: [charset] }), size),
      `\0${face}\0`,
    );
  const data = bytes(u16(2), entry(5, 10, 0, "Plain"), entry(6, 12, 204, "\xd8\xf0\xe8\xf4\xf2"));
  expect(decodeLeaf({ type: 7, data }).fonts).toMatchObject([
    {
      id: 5,
      faceName: "Plain",
      deviceName: "",
      copyright: "Ours",
      points: 10,
      weight: 700,
      italic: true,
    },
    { id: 6, faceName: "Шрифт", points: 12, charset: 204 },
  ]);
});

test.each([
  ["PNG image", bytes("\x89PNG\r\n\x1a\n"), null],
  ["PE program", readFileSync(SAMPLE), null],
  ["PE library", fixture("resource-kinds.dll"), null],
  ["Delphi form", bytes("TPF0\x06TForm1"), null],
  ["animated cursor or icon", bytes("RIFF", u32(4), "ACON"), null],
  ["HTML page", bytes("\r\n<!DOCTYPE HTML>\0"), "\r\n<!DOCTYPE HTML>"],
  ["XML document", utf16('\ufeff<?xml version="1.0"?>'), '<?xml version="1.0"?>'],
  ["text", bytes("\xcf\xf0\xe8\xe2\xe5\xf2, world"), "Привет, world"],
  [null, u32(1, 2, 3), null],
  [null, zeros(0), null],
])("other data is recognised: %s", (content, data, text) => {
  expect(decodeLeaf({ type: 10, language: 0x419, data })).toEqual({ kind: "data", content, text });
});

test.each([
  [0x409, "en-US", "English (United States)"],
  [0x804, "zh-CN", "Chinese (China)"],
  [0x401, "ar-SA", "Arabic (Saudi Arabia)"],
  [0x281a, "sr-Cyrl-RS", "Serbian (Cyrillic, Serbia)"],
  [0x7, "de", "German"],
  [0x8018, "ro", "Romanian"],
  [0, null, "Neutral"],
  [0x3ff, null, null],
])("language %i is %s", (id, tag, name) => {
  expect(describeLanguage(id)).toEqual({ id, tag, name });
});

test("a language is given by number or by tag", () => {
  const texts = ["1033", "0x804", "ZH_cn", "ja", "neutral", "es-ES", "70000", "klingon"];
  expect(texts.map(parseLanguage)).toEqual([1033, 0x804, 0x804, 0x11, 0, 0xc0a, null, null]);
});
