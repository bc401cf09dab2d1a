// Builds dist/. --no-types and --no-viewer skip the slower steps.
import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const manifest = JSON.parse(readFileSync("package.json", "utf8"));

// Bundled, because Node loads a few files much faster than hundreds.
const common = { bundle: true, target: "node20.19", packages: "external", logLevel: "warning" };

// package.json is the one list of entry points: each one's source lies where its types do.
const entries = { hashes: "src/bytes/hashes.ts", "hashes-node": "src/node/hashes.ts" };
for (const { types, default: output } of Object.values(manifest.exports)) {
  if (types)
    entries[basename(output, ".js")] = types.replace("./dist/types", "src").replace(".d.ts", ".ts");
}
const library = {
  ...common,
  entryPoints: entries,
  outdir: "dist",
  format: "esm",
  platform: "neutral",
  splitting: true,
  chunkNames: "chunks/[name]-[hash]",
  external: ["node:*", "#hashes"],
};

// One CommonJS file each: Node's ES module loader would take longer than reading a file does.
const program = (entry, outfile) => ({
  ...common,
  entryPoints: [entry],
  outfile,
  format: "cjs",
  platform: "node",
  minify: true,
  alias: { "#hashes": "./src/node/hashes.ts" },
  define: { PEKIT_VERSION: JSON.stringify(manifest.version), "import.meta.url": "importMetaUrl" },
  banner: {
    js: '"use strict";const importMetaUrl=require("node:url").pathToFileURL(__filename).href;',
  },
});
const programs = [
  ...Object.entries(manifest.bin).map(([name, output]) => program(`src/cli/${name}.ts`, output)),
  ...["summary", "scan", "dump", "edit", "commands"].map((name) =>
    program(`src/cli/main-${name}.ts`, `dist/bin/main-${name}.cjs`),
  ),
  program("src/node/scan-worker.ts", manifest.imports["#scan-worker"]),
];

rmSync("dist", { recursive: true, force: true });
await Promise.all([library, ...programs].map(build));
for (const output of Object.values(manifest.bin)) chmodSync(output, 0o755);

if (!process.argv.includes("--no-types")) {
  const typescript = dirname(createRequire(import.meta.url).resolve("typescript/package.json"));
  execFileSync(
    process.execPath,
    [join(typescript, "bin", "tsc"), "-p", "tsconfig.types.json", "--outDir", "dist/types"],
    { stdio: "inherit" },
  );
}
if (!process.argv.includes("--no-viewer")) await import("./build-viewer.mjs");
