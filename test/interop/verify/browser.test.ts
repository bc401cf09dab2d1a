import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { chromium } from "playwright-core";
import { expect, test } from "vitest";
import { verify } from "../../../src/authenticode/index.js";
import { parse } from "../../../src/index.js";
import { fixture, ROOT, scratch } from "../../support/files.js";
import { tool } from "../../support/run.js";

const WORKER = `
  import { parse } from "pekit";
  import { verify } from "pekit/authenticode";
  onmessage = ({ data: { bytes, roots } }) => {
    const file = parse(Uint8Array.from(bytes));
    postMessage([verify(file, { roots }), verify(file, { time: new Date(0) })]);
  };`;

test("the built package verifies in a worker of a file:// page, as it does on Node", async () => {
  const bytes = fixture("signed-nested-stamped.exe");
  const roots = [readFileSync(join(ROOT, "test/fixtures/src/verify/root.pem"), "utf8")];
  const stdin = { contents: WORKER, resolveDir: ROOT };
  const { outputFiles } = await build({ stdin, bundle: true, write: false, tsconfigRaw: {} });
  const html = join(scratch(), "page.html");
  writeFileSync(html, "<!doctype html>");

  const executablePath = tool("sh", ["-c", "command -v chromium"]).trim();
  // No name resolves, so the browser's own background requests go nowhere.
  const browser = await chromium.launch({
    executablePath,
    args: ["--host-resolver-rules=MAP * ~NOTFOUND"],
  });
  try {
    const page = await browser.newPage();
    await page.goto(pathToFileURL(html).href);
    const results = await page.evaluate(
      ({ script, message }) =>
        new Promise((resolve, reject) => {
          const worker = new Worker(URL.createObjectURL(new Blob([script])));
          worker.onmessage = ({ data }) => resolve(data);
          worker.onerror = (error) => reject(new Error(error.message));
          worker.postMessage(message);
        }),
      { script: outputFiles[0].text, message: { bytes: [...bytes], roots } },
    );
    expect(results).toMatchObject([
      { trust: "trusted" },
      { integrity: "intact", reasonCode: "unknown-root" },
    ]);
    expect(results).toEqual([
      verify(parse(bytes), { roots }),
      verify(parse(bytes), { time: new Date(0) }),
    ]);
  } finally {
    await browser.close();
  }
});
