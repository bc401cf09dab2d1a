import { readFileSync } from "node:fs";
import { checkBoolean, checkFunction, checkOptions } from "../bytes/arguments.js";
import { PekitError } from "../bytes/errors.js";
import type { Editor } from "../edit/editor.js";
import type { EditResult, Result } from "../edit/result.js";
import type { WriteOptions } from "../edit/rewrite.js";
import { Destination, outputPathFor } from "./destination.js";
import { open, requireUnchanged } from "./open.js";
import { statsAt, toPath } from "./paths.js";
import { fromSystemError } from "./system-error.js";

export interface EditFileOptions extends WriteOptions {
  /** Writes to this file or into this folder, and leaves the file itself alone. */
  output?: string | URL;
  /** Checks and reports, but writes nothing. */
  dryRun?: boolean;
}

export type EditReport = Pick<EditResult, "changes" | "warnings">;

/** Reads a file that an option names, such as an icon. A failure names it. */
export function readNamedFile(path: string | URL): Uint8Array {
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
  const input = toPath(path, "the file to edit");
  checkFunction(change, "the change");
  const { output, dryRun, force } = checkOptions<EditFileOptions & { output?: string }>(
    options,
    "editFile",
    { output: toPath, dryRun: checkBoolean, force: checkBoolean },
  );
  // Loaded here, so that a program that only reads does not pay for the writer.
  const [{ Editor, settled }, { replaceFiles }] = await Promise.all([
    import("../edit/editor.js"),
    import("./replace-files.js"),
  ]);
  return replaceFiles(async (replacement) => {
    const destination = new Destination(outputPathFor(input, output));
    const file = open(input);
    try {
      const editor = new Editor(file);
      await change(editor);
      await settled(editor);
      const result = editor.finish({ force }) as Result;
      const warnings = [...result.warnings];
      if (result.changes.length > 0 || output !== undefined) {
        if (dryRun) destination.target(statsAt(input));
        else warnings.push(...replacement.stage(destination, result, statsAt(input)));
        requireUnchanged(file);
      }
      return { changes: result.changes, warnings };
    } finally {
      file.close();
    }
  });
}
