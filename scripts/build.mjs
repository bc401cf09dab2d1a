// Builds dist/. --no-types and --no-viewer skip the slow steps.
import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const dist = "dist";
const manifest = JSON.parse(readFileSync("package.json", "utf8"));

// package.json is the one list of entry points: each one's source lies where its types do.
const libraryEntries = {
  hashes: "src/bytes/hashes.ts",
  "hashes-node": "src/node/hashes.ts",
  "scan-worker": "src/node/scan-worker.ts",
};
for (const { types, default: output } of Object.values(manifest.exports)) {
  if (types)
    libraryEntries[basename(output, ".js")] = types
      .replace("./dist/types", "src")
      .replace(".d.ts", ".ts");
}
const commands = Object.keys(manifest.bin);
const commandEntries = Object.fromEntries(commands.map((name) => [name, `src/cli/${name}.ts`]));

// Bundled, because Node loads a few files much faster than a hundred.
const common = {
  bundle: true,
  splitting: true,
  format: "esm",
  target: "node20.19",
  platform: "neutral",
  packages: "external",
  external: ["node:*", "#hashes"],
  chunkNames: "chunks/[name]-[hash]",
  define: { PEKIT_VERSION: JSON.stringify(manifest.version) },
  logLevel: "warning",
};

rmSync(dist, { recursive: true, force: true });
await Promise.all([
  build({ ...common, entryPoints: libraryEntries, outdir: dist }),
  build({ ...common, entryPoints: commandEntries, outdir: join(dist, "bin") }),
]);
for (const name of commands) chmodSync(join(dist, "bin", `${name}.js`), 0o755);

if (!process.argv.includes("--no-types")) {
  const compiler = join(
    dirname(createRequire(import.meta.url).resolve("typescript/package.json")),
    "bin",
    "tsc",
  );
  execFileSync(
    process.execPath,
    [compiler, "-p", "tsconfig.types.json", "--outDir", join(dist, "types")],
    { stdio: "inherit" },
  );
}

if (!process.argv.includes("--no-viewer") && existsSync("scripts/build-viewer.mjs"))
  await import("./build-viewer.mjs");
