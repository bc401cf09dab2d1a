import { runInNewContext } from "node:vm";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { edit } from "../../../src/edit/index.js";
import { bytes, repeated } from "../../support/assemble.js";
import { ROOT } from "../../support/files.js";
import { pngFile, pngHeader } from "../../support/resource-file.js";
import { sample } from "./support.js";

test("pekit/edit bundles for a browser, and gives the same bytes with none of Node's globals", async () => {
  const png = pngFile(
    pngHeader(32, 32),
    repeated(bytes([0], repeated(bytes([9, 99, 199, 255]), 32)), 32),
  );
  const { outputFiles } = await build({
    stdin: { contents: 'export * from "pekit/edit";', resolveDir: ROOT },
    bundle: true,
    platform: "browser",
    globalName: "pekit",
    write: false,
    logLevel: "error",
  });
  const script = `${outputFiles[0].text}
    const editor = pekit.edit(Uint8Array.from(input)).setFileVersion("2").setExecutionLevel("asInvoker");
    editor.setIcon(Uint8Array.from(png)).then(() => editor.finish().bytes());`;
  const output = await runInNewContext(script, {
    input: sample(),
    png,
    TextDecoder,
    TextEncoder,
    queueMicrotask,
  });
  const editor = edit(sample()).setFileVersion("2").setExecutionLevel("asInvoker");
  await editor.setIcon(png);
  expect(Buffer.compare(output, editor.finish().bytes())).toBe(0);
});
