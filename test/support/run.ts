import { type SpawnSyncOptions, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const CLI = fileURLToPath(new URL("../../dist/bin/pekit.cjs", import.meta.url));

/** Runs a program to its end. One that is not installed is a failure. */
export function run(program: string, args: string[], options: SpawnSyncOptions = {}) {
  const { error, status, stdout, stderr } = spawnSync(program, args, {
    maxBuffer: 1 << 29,
    ...options,
  });
  if (error) throw error;
  return { status, stdout: String(stdout ?? ""), stderr: String(stderr ?? "") };
}

/** Runs a program that must succeed, and returns what it printed. */
export function tool(program: string, args: string[], options: SpawnSyncOptions = {}) {
  const { status, stdout, stderr } = run(program, args, options);
  if (status !== 0)
    throw new Error(
      `${program} ${args.join(" ")} exited with ${status}\n${stdout.slice(-2000)}${stderr.slice(-4000)}`,
    );
  return stdout;
}

/** Runs the built command line. */
export const pekit = (args: string[], options: SpawnSyncOptions = {}) =>
  run(process.execPath, [CLI, ...args], options);

export const jsonLines = (text: string) =>
  text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
