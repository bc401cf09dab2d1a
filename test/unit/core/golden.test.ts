// These pin the layout of the text; other tests judge the values. `npx vitest run -u golden` updates them.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fixturePath } from "../../support/files.js";
import { pekit } from "../../support/run.js";
import { SPECIMENS } from "../../support/specimens.js";

const compiled = (name: string) => readFileSync(fixturePath(name));

test.each([
  ["summary", [], compiled("delay-ordinal-tls-x64.exe")],
  ["dump-pe32", ["dump"], compiled("delay-ordinal-tls-x86.exe")],
  ["dump-arm64x", ["dump", "--only", "load-config,exceptions"], compiled("hybrid-arm64x.dll")],
  ["dump-object", ["dump"], compiled("object-bigobj.obj")],
  ["dump-dbg", ["dump"], SPECIMENS.dbg],
  ["dump-ne", ["dump"], SPECIMENS.ne],
  ["debug", ["debug"], SPECIMENS.modernDebugEntries],
  ["clr", ["clr"], SPECIMENS.clrAssembly],
  ["rich", ["rich"], SPECIMENS.richHeader],
])("%s", async (name, args, input) => {
  await expect(pekit([...args, "-"], { input }).stdout).toMatchFileSnapshot(
    `../../golden/${name}.txt`,
  );
});
