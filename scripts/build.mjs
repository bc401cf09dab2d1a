// Builds dist/. --no-types and --no-viewer skip the slower steps.
import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { licencesOf } from "./licences.mjs";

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

// commander loads child_process, and with it the network modules, for a feature that pekit does not use.
const lateChildProcess = {
  name: "late-child-process",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:child_process$/ }, ({ path, importer }) =>
      /node_modules.commander/.test(importer) ? { path, namespace: "late" } : undefined,
    );
    onLoad({ filter: /./, namespace: "late" }, () => ({
      contents: 'exports.spawn = (...args) => require("node:child_process").spawn(...args);',
    }));
  },
};

// One CommonJS file each: Node's ES module loader would take longer than reading a file does.
const program = (entry, outfile, { hashes = "./src/node/hashes.ts", inside = [] } = {}) => ({
  ...common,
  entryPoints: [entry],
  outfile,
  format: "cjs",
  platform: "node",
  minify: true,
  metafile: true,
  legalComments: "none",
  packages: "bundle",
  external: Object.keys(manifest.dependencies).filter((name) => !inside.includes(name)),
  plugins: [lateChildProcess],
  alias: { "#hashes": hashes },
  define: { PEKIT_VERSION: JSON.stringify(manifest.version), "import.meta.url": "importMetaUrl" },
  banner: {
    js: '"use strict";const importMetaUrl=require("node:url").pathToFileURL(__filename).href;',
  },
});
const programs = [
  ...Object.entries(manifest.bin).map(([name, output]) => program(`src/cli/${name}.ts`, output)),
  program("src/cli/main-summary.ts", "dist/bin/main-summary.cjs", {
    hashes: "./src/cli/summary-hashes.ts",
    inside: ["@noble/hashes"],
  }),
  ...["plain-scan", "scan", "dump", "edit", "commands"].map((name) =>
    program(`src/cli/main-${name}.ts`, `dist/bin/main-${name}.cjs`),
  ),
  program("src/node/scan-worker.ts", manifest.imports["#scan-worker"]),
];

rmSync("dist", { recursive: true, force: true });
const [, ...built] = await Promise.all([library, ...programs].map(build));
writeFileSync("dist/bin/LICENSES.txt", `${licencesOf(built.map(({ metafile }) => metafile))}\n`);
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
