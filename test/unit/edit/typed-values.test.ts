/** Values as people type them after the flags of `pekit edit`. */
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { edit } from "../../../src/edit/index.js";
import { parse } from "../../../src/index.js";
import { bytes } from "../../support/assemble.js";
import { scratch } from "../../support/files.js";
import { CLI, pekit, run } from "../../support/run.js";
import { keysOf, manifest, program } from "./support.js";

const cwd = scratch();
const editor = edit(program({ characteristics: 0x2102 }));
for (const language of [0x407, 0x809])
  editor.setResource({ type: 10, name: 1, language }, bytes("old"));
writeFileSync(join(cwd, "a.dll"), editor.finish().bytes());
writeFileSync(join(cwd, "new"), "new");
writeFileSync(join(cwd, "m.xml"), manifest());
const output = () => parse(readFileSync(join(cwd, "out.dll")));
const editing = (words: string) =>
  pekit(["edit", "a.dll", "-o", "out.dll", ...words.split(" ")], { cwd });

test.each([
  ["--language 0409 --set-rcdata 1 new", ["10/1/1033"]],
  ["--language de --set-rcdata 1 new", ["10/1/1031"]],
  ["--language fr --set-rcdata 1 new", ["10/1/12"]],
  ["--language 0x199 --set-rcdata 1 new", ["10/1/409"]],
  ["--language ALL --set-rcdata 1 new", ["10/1/1031", "10/1/1033", "10/1/2057"]],
  ["--set-rcdata 1 new --language all", ["10/1/1031", "10/1/1033", "10/1/2057"]],
  ["--set-resource 0xa/0x10 new", ["10/16/1033"]],
])("%s changes %j", (words, expected) => {
  expect(editing(words)).toMatchObject({ status: 0, stderr: "" });
  const file = output();
  const isNew = (_: string, index: number) =>
    Buffer.from(file.resourceData(file.resources[index])).toString() === "new";
  expect(keysOf(file).filter(isNew)).toEqual(expected);
});

test.each([
  ["--language 409 --set-rcdata 1 new", "write 0x409 for en-US"],
  ["--language en --set-rcdata 1 new", "it has en-US and en-GB"],
  ["--set-rcdata 1 new --language 1033", "put it before the changes"],
  ["--set-resource RCDATA/1/1033 new", "write --language 1033 before the flag"],
  ["--node-sea new", "a.dll: new: the data is not a Node single executable blob"],
])("%s is refused", (words, cause) => {
  expect(editing(words)).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
});

test("an edit that leaves languages behind names them, and the flag", () => {
  expect(editing("--set-rcdata 1 new")).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("RCDATA/1 is unchanged in en-US, en-GB; --language all"),
  });
});

test("values that were read from Windows text files lose their marks and line ends", () => {
  const words = "-svs Comments \ufeffsome\r -srel \ufeffasInvoker\r --set-subsystem gui\r";
  expect(editing(words)).toMatchObject({ status: 0, stderr: "" });
  expect(output().version.tables[0].strings).toEqual({ Comments: "some" });
});

test("text from a script that is not UTF-8 is refused", () => {
  const script = `exec "$@" -svs LegalCopyright "$(printf '\\251 Me')"`;
  const args = ["-c", script, "sh", process.execPath, CLI, "edit", "a.dll", "--dry-run"];
  expect(run("sh", args, { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("character 1 of"),
  });
});

test("a DLL's manifest gets the id 2, but 1 from pekit-rcedit", () => {
  editing("-am m.xml");
  expect(keysOf(output())).toContain("24/2/1033");
  const rcedit = CLI.replace(/pekit(?=\.\w+$)/, "pekit-rcedit");
  run(process.execPath, [rcedit, "a.dll", "-am", "m.xml", "-o", "out.dll"], { cwd });
  expect(keysOf(output())).toContain("24/1/1033");
});

test("extract takes a language as version tables spell it", () => {
  expect(pekit(["extract", "a.dll", "--language", "0409", "-o", "en"], { cwd }).status).toBe(0);
  const files = readdirSync(join(cwd, "en"));
  expect(files.map((name) => readFileSync(join(cwd, "en", name), "utf8"))).toEqual(["kept"]);
});
