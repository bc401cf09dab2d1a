import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { describe, expect, test } from "vitest";
import { planExtraction } from "../../../src/executable/extraction.js";
import { parse } from "../../../src/index.js";
import { decodeIconFile } from "../../../src/resources/icons.js";
import { decodePng } from "../../../src/resources/png.js";
import { assemblePe, bytes, u16, u32, utf16, zeros } from "../../support/assemble.js";
import { fixture, fixturePath, ROOT, SAMPLE, scratch } from "../../support/files.js";
import { withResources } from "../../support/resource-file.js";
import { pekit } from "../../support/run.js";

const namesOf = (data: Uint8Array, selection = {}) =>
  Array.from(planExtraction(parse(data), selection), ({ name }) => name);

test("resources shows previews and languages", () => {
  const { stdout } = pekit(["resources", SAMPLE]);
  expect(stdout).toMatch(/DIALOG +101 +2052 zh-CN +\d+ +"发送问候", 13 controls/);
  expect(stdout).toMatch(/2052 +zh-CN +Chinese \(China\) +3/);
  expect(stdout).toMatch(/GROUP_ICON .* 3 images: 16×16, 32×32, 256×256/);
  expect(JSON.parse(pekit(["resources", "--json", SAMPLE]).stdout).resources).toContainEqual(
    expect.objectContaining({
      type: 9,
      languageTag: "en-US",
      languageName: "English (United States)",
      preview: "Ctrl+G, Ctrl+S, F1",
    }),
  );
});

test("a preview cannot drive the terminal", () => {
  const input = withResources([{ type: 6, data: bytes(u16(5), utf16("\x1b[2J\u202e")) }]);
  expect(pekit(["resources", "-"], { input }).stdout).toContain('"\\u001b[2J\\u202e"');
});

test("version and manifest print those, and the summary and dump have the version", () => {
  expect(pekit(["version", SAMPLE]).stdout).toMatch(
    /File version +1\.2\.3\.4[\s\S]*ProductName +pekit/,
  );
  expect(pekit(["manifest", SAMPLE]).stdout).toMatch(
    /Execution level +asInvoker[\s\S]*<\/assembly>/,
  );
  expect(pekit([SAMPLE]).stdout).toMatch(/Version +1\.2\.3\.4\n/);
  expect(JSON.parse(pekit(["dump", "--json", SAMPLE]).stdout).version.fileVersion).toBe("1.2.3.4");
});

describe("what extract chooses", () => {
  const sample = readFileSync(SAMPLE);

  test.each([
    [{ type: ["Dialog"], language: ["zh"] }, ["dialog-101-zh-CN.rc"]],
    [
      { type: ["RT_MENU", "9"], language: ["0x409"] },
      ["menu-100-en-US.rc", "accelerator-102-en-US.rc"],
    ],
    [{ name: ["#102"], raw: true }, ["accelerator-102-en-US.bin"]],
    [{ type: ["icon"], name: ["3"] }, ["icon-3-en-US.ico"]],
    [
      { type: ["manifest"], section: [".text", "2"] },
      ["section-text.bin", "section-rdata.bin", "manifest-1-en-US.xml"],
    ],
  ])("%j", (selection, expected) => expect(namesOf(sample, selection)).toEqual(expected));

  test("a group stands for its images", () => {
    const images = (options) =>
      namesOf(fixture("resource-kinds.dll"), options).filter((name) => /cursor|bitmap/.test(name));
    expect(images({})).toEqual(["bitmap-5-en-US.bmp", "group_cursor-POINTER-en-US.cur"]);
    expect(images({ png: true })).toEqual([
      "bitmap-5-en-US.png",
      "group_cursor-POINTER-en-US-8x8-4bit.png",
    ]);
  });

  test.each([
    [{ language: ["fr"] }, "no resource matches"],
    [{ section: [".none"] }, 'no section ".none"'],
    [{ overlay: true }, "no overlay"],
    [{ certificates: true }, "no certificates"],
  ])("%j is absent", (selection, message) =>
    expect(() => namesOf(sample, selection)).toThrow(message),
  );
});

describe("extract", () => {
  test("writes the bytes of a section, the overlay and a signature", () => {
    const folder = scratch();
    const certificate = bytes(u32(16), u16(0x200, 2), [0x30, 3, 1, 2, 3], zeros(3));
    const input = assemblePe({
      sections: [{ name: ".own", data: zeros(512).fill(7) }],
      directories: { certificate: [0x608, 16] },
      overlay: bytes("payload!", certificate),
    });
    expect(
      pekit(["extract", "-", "-o", folder, "--section", ".own", "--overlay", "--certificates"], {
        input,
      }).status,
    ).toBe(0);
    expect(
      Object.fromEntries(
        readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "latin1")]),
      ),
    ).toEqual({
      "section-own.bin": "\x07".repeat(512),
      "overlay.bin": "payload!",
      "certificate-1.p7b": "\x30\x03\x01\x02\x03",
    });
  });

  test("no name leaves the folder, names a device or meets another", () => {
    const ids = [
      "../../up",
      "..\\..\\up",
      "/root",
      "C:\\x",
      "..",
      "",
      "CON",
      "nul.txt",
      "COM1 ",
      "a:stream",
      "a\0b",
      "\u202egpj",
      "\ud800",
      "-rf",
    ];
    const alike = [
      "Name",
      "NAME",
      "name+2",
      "é",
      "e\u0301",
      "É",
      "ß",
      "SS",
      "名".repeat(300),
      `${"名".repeat(300)}2`,
      1,
      "1",
    ];
    const leaves = [...ids, ...alike]
      .flatMap((id) => [
        { type: id === 1 ? 99 : id, name: 7 },
        { type: "RCDATA", name: id },
        { type: 10, name: id },
      ])
      .map((leaf, index) => ({ ...leaf, data: u32(index) }));
    const parent = scratch();
    const folder = join(parent, "a/b/out");
    expect(pekit(["extract", "-", "-o", folder], { input: withResources(leaves) })).toMatchObject({
      status: 0,
      stderr: "",
    });
    const names = readdirSync(folder);
    expect(readdirSync(parent, { recursive: true })).toHaveLength(3 + leaves.length);
    expect(new Set(names.map((name) => readFileSync(join(folder, name), "hex"))).size).toBe(
      leaves.length,
    );
    expect(new Set(names.map((name) => name.normalize("NFC").toUpperCase())).size).toBe(
      leaves.length,
    );
    for (const name of names)
      expect(name).not.toMatch(
        /^[.-]|[<>:"/\\|?*\p{C}]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)/iu,
      );
  });

  test("replaces a file only with --force, and never writes through a link", () => {
    const parent = scratch();
    const [folder, outside] = [join(parent, "out"), join(parent, "outside")];
    const target = join(folder, "manifest-1-en-US.xml");
    mkdirSync(folder);
    writeFileSync(outside, "mine");
    if (process.platform === "win32") writeFileSync(target, "mine");
    else symlinkSync(outside, target);
    const refused = pekit(["extract", SAMPLE, "-o", folder, "--json"]);
    expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining("use --force") });
    expect(JSON.parse(refused.stdout)).toMatchObject({ files: { length: 9 }, skipped: [target] });
    expect(readFileSync(target, "utf8")).toBe("mine");
    expect(pekit(["extract", SAMPLE, "-o", folder, "--force"]).status).toBe(0);
    expect(readFileSync(target)).toEqual(
      readFileSync(join(ROOT, "test/fixtures/src/sample/hello.manifest")),
    );
    expect([readFileSync(outside, "utf8"), readdirSync(folder).length]).toEqual(["mine", 10]);
  });
});

describe("icon", () => {
  const folder = scratch();
  const save = (name: string, ...options: string[]) => {
    expect(pekit(["icon", SAMPLE, "-o", join(folder, name), ...options])).toMatchObject({
      status: 0,
      stderr: "",
    });
    return readFileSync(join(folder, name));
  };

  test("an .ico has every image, or the size asked for", () => {
    const sides = (data: Uint8Array) =>
      decodeIconFile(data).images.map(({ width, format }) => `${width} ${format}`);
    expect(sides(save("all.ico"))).toEqual(["16 dib", "32 dib", "256 png"]);
    expect(sides(save("one.ICO", "--size", "32"))).toEqual(["32 dib"]);
  });

  test("a size that the file lacks is scaled", () => {
    const { width, height, rgba } = decodePng(save("scaled.png", "--size", "64"));
    const pixel = (x: number, y: number) => [...rgba.subarray((y * 64 + x) * 4).subarray(0, 4)];
    expect([width, height, pixel(0, 0)[3], pixel(52, 44)]).toEqual([
      64,
      64,
      0,
      [0x1f, 0x4e, 0x8c, 255],
    ]);
  });

  test.each([
    ["has no icon", [fixturePath("resource-kinds.dll"), "-o", join(folder, "none.png")]],
    ["must end in .png or .ico", [SAMPLE, "-o", join(folder, "none.jpg")]],
    ["from 1 to 4096", [SAMPLE, "-o", join(folder, "none.png"), "--size", "0"]],
  ])("fails with: %s", (message, args) => {
    expect(pekit(["icon", ...args])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
    expect(existsSync(args[2])).toBe(false);
  });
});

describe("weight", () => {
  const inputsOf = (entry: string) =>
    Object.keys(
      buildSync({
        entryPoints: [join(ROOT, entry)],
        bundle: true,
        platform: "browser",
        write: false,
        metafile: true,
      }).metafile.inputs,
    ).join("\n");

  test("both portable entries bundle for a browser, and only one needs the libraries", () => {
    expect(inputsOf("src/index.ts")).not.toMatch(/fflate|pica/);
    expect(inputsOf("src/executable/resources.ts")).toMatch(/fflate/);
  });
});
