import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { decodeManifest, parseManifest } from "../../../src/resources/manifest.js";
import { decodeManifestText, encodeManifestText } from "../../../src/resources/manifest-text.js";
import { bytes, utf16 } from "../../support/assemble.js";
import { ROOT } from "../../support/files.js";

const TEXT = readFileSync(join(ROOT, "test/fixtures/src/sample/hello.manifest"), "utf8").replace(
  "sample program",
  "示例 é",
);
const settings = (inner: string) =>
  parseManifest(
    `<assembly><v3:application><v3:windowsSettings>${inner}</v3:windowsSettings></v3:application></assembly>`,
  );

test.each([
  ["UTF-8", Buffer.from(TEXT)],
  ["UTF-8 with a BOM", Buffer.from(`\ufeff${TEXT}`)],
  ["UTF-8 with NULs after it", Buffer.from(`${TEXT}\0\0`)],
  ["UTF-16 with a BOM", utf16(`\ufeff${TEXT}`)],
  ["UTF-16 without a BOM", utf16(TEXT)],
  ["big-endian UTF-16", Buffer.from(`\ufeff${TEXT}`, "utf16le").swap16()],
  ["big-endian UTF-16 without a BOM", Buffer.from(TEXT, "utf16le").swap16()],
])("a manifest in %s", (_, stored) => {
  expect(decodeManifest(stored)).toMatchObject({
    text: TEXT,
    identity: { name: "pekit.hello", version: "1.2.3.4", publicKeyToken: null },
    description: "pekit 示例 é",
    executionLevel: "asInvoker",
    uiAccess: false,
    dpiAwareness: "per-monitor-v2",
    supportedSystems: [{ name: "Windows 10 and 11" }],
    dependencies: [
      { name: "Microsoft.Windows.Common-Controls", publicKeyToken: "6595b64144ccf1df" },
    ],
  });
});

test("a declared code page is obeyed, and written back as UTF-8", () => {
  const text = decodeManifestText(
    bytes('<?xml version="1.0" encoding="windows-1251"?><a>\xc4\xe0</a>'),
  );
  expect(Buffer.from(encodeManifestText(text)).toString()).toBe(
    '<?xml version="1.0" encoding="UTF-8"?><a>Да</a>',
  );
});

test("a stray byte spoils only itself, and text with no UTF-8 in it is Windows-1252", () => {
  expect(decodeManifestText(bytes("<a>caf\xc3\xa9 \xff</a>"))).toBe("<a>café \ufffd</a>");
  expect(decodeManifestText(bytes("<a>caf\xe9 \x80</a>"))).toBe("<a>café €</a>");
});

test("text that declares UTF-16 is written so", () => {
  const text = "<?xml version='1.0' encoding='utf-16'?><a/>";
  expect(encodeManifestText(text)).toEqual(utf16(`\ufeff${text}`));
});

test.each([
  ["", null],
  ["<dpiAware> True </dpiAware>", "system"],
  ["<dpiAware>true/pm</dpiAware>", "per-monitor"],
  ["<dpiAware>false</dpiAware>", "unaware"],
  [
    "<dpiAware>true</dpiAware><ws:dpiAwareness>future, PerMonitorV2, system</ws:dpiAwareness>",
    "per-monitor-v2",
  ],
  ["<dpiAware>true</dpiAware><dpiAwareness>future</dpiAwareness>", "unaware"],
])("DPI awareness of %s", (inner, expected) => {
  expect(settings(inner).dpiAwareness).toBe(expected);
});

test("an element in a comment does not count", () => {
  const text = TEXT.replace(/<requestedExecutionLevel.*>/, "<!-- $& -->");
  expect(parseManifest(text).executionLevel).toBeNull();
});

test("a long run of line ends is parsed", () => {
  const text = TEXT.replace("<description>", `$&${"\r\n".repeat(400_000)}`);
  expect(parseManifest(text).description).toBe("pekit 示例 é");
});

test("bad XML is refused with its place", () => {
  expect(() => parseManifest("<a>\n<b></a>")).toThrow(/not well-formed XML: .*line 2/);
  expect(() => parseManifest("<a>".repeat(100_000))).toThrow("nest too deeply");
});
