/** Single executables made from node.exe, under Wine. The blobs come from that same Node. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { parse } from "../../../src/index.js";
import { NODE_EXE } from "../../support/corpus.js";
import { scratch } from "../../support/files.js";
import { pekit } from "../../support/run.js";
import { wine } from "../../support/wine.js";

const cwd = scratch();
const write = (name: string, data: string | Uint8Array) => writeFileSync(join(cwd, name), data);
const read = (name: string) => readFileSync(join(cwd, name));

function runs(...args: string[]) {
  const { status, stdout, stderr } = wine(args, { cwd });
  expect(status, stderr).toBe(0);
  return stdout.trim();
}

function edit(input: string, output: string, ...changes: string[]) {
  const { status, stderr } = pekit(["edit", input, "-o", output, ...changes], { cwd });
  expect(status, stderr).toBe(0);
  return output;
}

function makeBlob(name: string, script: string, settings: object = {}) {
  write(`${name}.js`, script);
  write("sea.json", JSON.stringify({ main: `${name}.js`, output: `${name}.blob`, ...settings }));
  runs(NODE_EXE, "--experimental-sea-config", "sea.json");
}

beforeAll(() => {
  write("asset.txt", "from an asset".padEnd(300_000));
  makeBlob("first", 'console.log("first", require("node:sea").isSea())');
  makeBlob("second", 'console.log(require("node:sea").getAsset("text", "utf8").trim())', {
    assets: { text: "asset.txt" },
    useCodeCache: true,
  });
  edit(NODE_EXE, "app.exe", "--node-sea", "first.blob");
});

test("it prints its script's output, and has no signature", () => {
  expect(runs("app.exe")).toBe("first true");
  expect(parse(read("app.exe")).certificates).toEqual([]);
});

test("a second blob replaces the first, beside other changes", () => {
  expect(runs(edit("app.exe", "out.exe", "--node-sea", "second.blob", "-sfv", "2"))).toBe(
    "from an asset",
  );
});

test("--set-resource makes one too", () => {
  expect(
    runs(edit(NODE_EXE, "out.exe", "--set-resource", "RCDATA/NODE_SEA_BLOB", "first.blob")),
  ).toBe("first true");
});

test("without its blob it is Node again", () => {
  edit("app.exe", "out.exe", "--remove-resource", "RCDATA/NODE_SEA_BLOB");
  expect(runs("out.exe", "first.js")).toBe("first false");
});

test("a real blob that lacks its last byte is refused", () => {
  write("short.blob", read("first.blob").subarray(0, -1));
  expect(pekit(["edit", NODE_EXE, "--dry-run", "--node-sea", "short.blob"], { cwd })).toMatchObject(
    {
      status: 2,
      stderr: expect.stringContaining("cut short"),
    },
  );
});
