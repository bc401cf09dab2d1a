// Builds packages/rcedit, which takes the place of the rcedit package through an override.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { licencesOf } from "./licences.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

// CommonJS, because both require() and import can load that, in test runners and bundlers too.
// Everything is inside, because one override cannot also say where pekit comes from.
const { metafile } = await build({
  absWorkingDir: process.cwd(),
  entryPoints: ["src/compat/rcedit.ts"],
  outfile: "packages/rcedit/lib/pekit.js",
  bundle: true,
  format: "cjs",
  platform: "node",
  target: "node20.19",
  alias: { "#hashes": "./src/node/hashes.ts" },
  metafile: true,
  legalComments: "none",
  logLevel: "warning",
});
writeFileSync("packages/rcedit/lib/LICENSES.txt", `${licencesOf([metafile])}\n`);

// At the path that rcedit 4 has. Node finds version 5's named export by reading the last line.
writeFileSync(
  "packages/rcedit/lib/rcedit.js",
  `"use strict";
const { rcedit } = require("./pekit.js");
module.exports = rcedit;
module.exports.rcedit = rcedit;
`,
);
