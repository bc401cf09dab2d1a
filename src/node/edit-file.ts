import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { PekitError } from "../bytes/errors.js";
import type { Editor } from "../edit/editor.js";
import type { EditResult, Result } from "../edit/result.js";
import type { WriteOptions } from "../edit/rewrite.js";
import { open } from "./open.js";
import { fromSystemError } from "./system-error.js";

export interface EditFileOptions extends WriteOptions {
  /** Writes here, and leaves the file itself alone. */
  output?: string | URL;
  /** Checks and reports, but writes nothing. */
  dryRun?: boolean;
}

export type EditReport = Pick<EditResult, "changes" | "warnings">;

function toPath(path: string | URL): string {
  return path instanceof URL ? fileURLToPath(path) : path;
}

/** Reads a file that an option names, such as an icon. A failure names it. */
export function readNamedFile(path: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (error) {
    const { code, message } = fromSystemError(error);
    throw new PekitError(code, `cannot read ${path}: ${message}`, { cause: error });
  }
}

/**
 * Changes a file atomically: after a refusal, an error or a kill it is as it was.
 *
 *     await editFile("app.exe", (editor) => editor.setFileVersion("1.2.3"));
 */
export async function editFile(
  path: string | URL,
  change: (editor: Editor) => unknown,
  options: EditFileOptions = {},
): Promise<EditReport> {
  // Loaded here, so that a program that only reads does not pay for the writer.
  const [{ Editor }, { replaceFiles }] = await Promise.all([
    import("../edit/editor.js"),
    import("./replace-files.js"),
  ]);
  return replaceFiles(async (replacement) => {
    const file = open(path);
    try {
      const editor = new Editor(file);
      await change(editor);
      const result = editor.finish(options) as Result;
      const { changes, warnings } = result;
      if (!options.dryRun && (changes.length > 0 || options.output !== undefined))
        replacement.stage(toPath(options.output ?? path), result, toPath(path));
      return { changes, warnings };
    } finally {
      file.close();
    }
  });
}
