/** What the commands that change files have in common. */
import { PekitError } from "../../bytes/errors.js";
import type { EditWarning } from "../../edit/result.js";
import type { Executable } from "../../executable/executable.js";
import { abandonReplacements } from "../../node/replace-files.js";
import { escapeText } from "../escape.js";
import { openInput } from "../inputs.js";
import { complain, stdout } from "../output.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

let isListening = false;

/**
 * From here on, an interrupt removes the temporary files before it ends the process. It also has
 * to wait for synchronous work, so call this late.
 */
export function cleanUpOnSignals(): void {
  if (isListening) return;
  isListening = true;
  for (const signal of SIGNALS) {
    process.once(signal, () => {
      abandonReplacements();
      stdout.flush();
      process.kill(process.pid, process.platform === "win32" ? "SIGTERM" : signal);
    });
  }
}

export function printWarnings(path: string, warnings: readonly EditWarning[]): void {
  for (const { message } of warnings) complain(`${path}: warning: ${message}`);
}

export function printChanges(path: string, changes: readonly string[], isDryRun: boolean): void {
  const lines = changes.map((change) => `${isDryRun ? "would " : ""}${change}`);
  for (const line of lines.length > 0 ? lines : ["nothing to change"])
    stdout.write(`${escapeText(`${path}: ${line}`)}\n`);
}

/** Opens a file that will be replaced, for as long as `use` runs. */
export function withFile<T>(path: string, use: (file: Executable) => T): T {
  if (path === "-")
    throw new PekitError("invalid-argument", "this command needs a file, not standard input");
  const file = openInput(path);
  try {
    return use(file);
  } finally {
    file.close();
  }
}
