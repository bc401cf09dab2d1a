// Writes the declarations once, as CommonJS, which every kind of TypeScript project can import.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { globSync } from "tinyglobby";
import { ENTRY_POINTS } from "./sources.mjs";

const compiler = "node_modules/typescript/bin/tsc";
execFileSync(process.execPath, [compiler, "-p", "tsconfig.types.json"], { stdio: "inherit" });
writeFileSync("dist/types/package.json", '{ "type": "commonjs" }\n');

for (const path of globSync("dist/types/**/*.d.ts")) {
  const declarations = readFileSync(path, "utf8")
    // Both are errors under the default target of `module: commonjs`, or before TypeScript 5.6.
    .replaceAll("#private;", 'private "#private";')
    .replace(', rcedit as "module.exports"', "")
    // Nor does that target have generators.
    .replace(/^(?=\/\/\/ <reference lib="esnext.disposable")/, '/// <reference lib="es2020" />\n');
  writeFileSync(path, declarations);
}

for (const [name, source] of Object.entries(ENTRY_POINTS)) {
  const from = `"./types/${source.slice("src/".length).replace(/\.ts$/, ".js")}"`;
  const all = `export * from ${from};\n`;
  // As with the rcedit package, the module is also the function itself.
  const isCallable = name === "rcedit";
  const imported = `import { rcedit } from ${from};\n`;
  writeFileSync(
    `dist/${name}.d.ts`,
    isCallable ? `${imported}${all}export default rcedit;\n` : all,
  );
  writeFileSync(`dist/${name}.d.cts`, isCallable ? `${imported}export = rcedit;\n` : all);
}
