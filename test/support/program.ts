import { readFileSync } from "node:fs";
import { join } from "node:path";
import { vi } from "vitest";
import { sourceOfCommand } from "../../scripts/sources.mjs";
import { COMMAND_NAMES } from "../../src/cli/command-list.js";
import { createProgram } from "../../src/cli/program.js";
import { ROOT } from "./files.js";

/** The argument parser, with every command. */
export async function wholeProgram() {
  const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  vi.stubGlobal("PEKIT_VERSION", version);
  const load = async (name: string) => [name, await import(join(ROOT, sourceOfCommand(name)))];
  return createProgram(Object.fromEntries(await Promise.all(COMMAND_NAMES.map(load))));
}
