import { describe, expect, it, vi } from "vitest";
import { CHECK_TITLES } from "../../../src/analysis/audit/ids.js";
import type { Layout } from "../../../src/bytes/struct.js";
import { parse } from "../../../src/index.js";
import { visible, visibleLines } from "../../../src/viewer/shown.js";
import { explanationOf } from "../../../src/viewer/text/explanations.js";
import { chineseFor } from "../../../src/viewer/text/library-words.js";
import { PHRASES } from "../../../src/viewer/text/phrases.js";
import { familyOf } from "../../../src/viewer/worker/meanings.js";
import { sheetsOf } from "../../../src/viewer/worker/sheets.js";
import { fixture } from "../../support/files.js";
import { SPECIMENS } from "../../support/specimens.js";

const layouts = vi.hoisted(() => [] as Layout[]);
vi.mock(import("../../../src/bytes/struct.js"), async (original) => {
  const module = await original();
  const struct: typeof module.struct = (name, types) => {
    const layout = module.struct(name, types);
    // The codecs of resources and the like have layouts too, which the tree never shows.
    if (/src[\\/]format[\\/]/.test(new Error().stack?.split("\n")[2] ?? "")) layouts.push(layout);
    return layout;
  };
  return { ...module, struct };
});

describe("the viewer's words", () => {
  it("explain each field of each layout that the library declares", () => {
    const topics = layouts.flatMap(({ name, fields }) =>
      fields.map((field) => `${familyOf(name)}.${field.name}`),
    );
    expect(topics).toContain("IMAGE_LOAD_CONFIG_DIRECTORY.guardFlags");
    expect(topics.filter((topic) => !explanationOf(topic)?.every(Boolean))).toEqual([]);
  });

  it("have the same blanks in both languages", () => {
    const blanks = (text: string) => text.match(/\{\w+\}/g)?.sort();
    for (const [english, chinese] of Object.entries(PHRASES))
      expect(blanks(chinese), english).toEqual(blanks(english));
  });

  it("cover the titles and columns of the tables, and the checks", async () => {
    const inputs = [
      ...Object.values(SPECIMENS),
      ...[
        "debug-repro-cet.exe",
        "delay-ordinal-tls-x64.exe",
        "exports-gaps-forwarders.dll",
        "hybrid-arm64x.dll",
        "load-config-x86.exe",
        "object-x64.obj",
      ].map(fixture),
    ];
    const panels = [
      "sections",
      "imports",
      "exports",
      "relocations",
      "symbols",
      "strings",
      "debug",
      "exceptions",
      "tls",
      "load-config",
      "clr",
      "rich",
    ] as const;
    const labels = new Set<string>(Object.values(CHECK_TITLES));
    for (const input of inputs)
      for (const panel of panels)
        for (const { title, columns } of await sheetsOf(parse(input), panel, () => true))
          for (const label of [title, ...columns.map((column) => column.label)]) labels.add(label);
    const isName = (label: string) => /^([A-Z_#\d ]+|CodeView)$/.test(label);
    expect([...labels].filter((label) => !isName(label) && chineseFor(label) === label)).toEqual(
      [],
    );
  });

  it.each([
    ["GUARD_CF is set, but the code is not instrumented", "已设置 GUARD_CF，但代码未插桩"],
    [
      "not a Windows executable: it seems to be a ZIP archive",
      "不是 Windows 可执行文件：它似乎是 ZIP 压缩包",
    ],
    ["12 changes, 3 breaking.", "12 项变更，其中 3 项不兼容。"],
    ["$& was not found", "未找到 $&"],
    [
      "The name is longer than the limit of 65536 bytes",
      "The name is longer than the limit of 65536 bytes",
    ],
    ["GUARD_CF is set, with something new", "GUARD_CF is set, with something new"],
    ["constructor", "constructor"],
  ])("translate all of %j or none of it", (english, chinese) => {
    expect(chineseFor(english)).toBe(chinese);
  });

  it("show the characters that hide or reorder text", () => {
    expect(visible("photo\u202egnp.exe\0\n\x85")).toBe("photo‹U+202E›gnp.exe␀␊‹U+0085›");
    expect(visibleLines("a\r\n\tb\x1b")).toBe("a\n\tb␛");
  });
});
