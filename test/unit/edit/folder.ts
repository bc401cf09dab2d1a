import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "../../support/files.js";
import { CLI, pekit, run } from "../../support/run.js";

export function folderWith(files: Record<string, Uint8Array | string>) {
  const cwd = scratch();
  for (const [name, data] of Object.entries(files)) writeFileSync(join(cwd, name), data);
  const path = (name: string) => join(cwd, name);
  return {
    cwd,
    path,
    read: (name: string) => new Uint8Array(readFileSync(path(name))),
    list: () => readdirSync(cwd, { recursive: true }).sort(),
    pekit: (...args: string[]) => pekit(args, { cwd }),
    /** A bash script, in which `pekit` is the built command and a pipeline fails as its first part does. */
    shell: (script: string) =>
      run(
        "bash",
        ["-c", `set -o pipefail; pekit() { "$0" "$CLI" "$@"; }; ${script}`, process.execPath],
        { cwd, timeout: 50_000, env: { ...process.env, CLI } },
      ),
    rcedit: (...args: string[]) =>
      run(process.execPath, [CLI.replace(/pekit(?=\.\w+$)/, "pekit-rcedit"), ...args], { cwd }),
  };
}
