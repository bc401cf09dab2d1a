/**
 * The interface of the `rcedit` npm module, without Wine.
 *
 *     await rcedit("app.exe", { "file-version": "1.2.3", icon: "app.ico" });
 */
import type { Editor } from "../edit/editor.js";
import { editFile, readNamedFile } from "../node/edit-file.js";
import { emitWarning } from "../node/warning.js";

export declare namespace rcedit {
  type RequestedExecutionLevel = "asInvoker" | "highestAvailable" | "requireAdministrator";
  /** Any key may be used; these are the standard ones. */
  interface VersionStringOptions {
    Comments?: string;
    CompanyName?: string;
    FileDescription?: string;
    InternalName?: string;
    LegalCopyright?: string;
    LegalTrademarks?: string;
    OriginalFilename?: string;
    ProductName?: string;
    [key: string]: string | undefined;
  }
  interface ResourceStrings {
    [id: number]: string;
  }
  interface Options {
    "version-string"?: VersionStringOptions;
    "resource-string"?: ResourceStrings;
    "file-version"?: string;
    "product-version"?: string;
    /** The path of an .ico file or a PNG. */
    icon?: string;
    "requested-execution-level"?: RequestedExecutionLevel;
    /** The path of a manifest. */
    "application-manifest"?: string;
  }
}

// rcedit passes its options through a command line, which makes text of numbers.
async function apply(editor: Editor, options: rcedit.Options): Promise<void> {
  for (const [key, value] of Object.entries(options["version-string"] ?? {}))
    if (value !== undefined) editor.setVersionString(key, String(value));
  for (const [id, text] of Object.entries(options["resource-string"] ?? {}))
    editor.setString(Number(id), String(text));
  if (options["file-version"]) editor.setFileVersion(String(options["file-version"]));
  if (options["product-version"]) editor.setProductVersion(String(options["product-version"]));
  if (options.icon) await editor.setIcon(readNamedFile(options.icon));
  const { "requested-execution-level": level, "application-manifest": manifest } = options;
  if (manifest) editor.setManifest(readNamedFile(manifest));
  else if (level) editor.setExecutionLevel(level);
  if (manifest && level)
    emitWarning(
      "level-ignored",
      "requested-execution-level is ignored if application-manifest is set",
    );
}

/** Edits the file in place. Rejects with a `PekitError`, and then the file is as it was. */
export async function rcedit(exePath: string, options: rcedit.Options): Promise<void> {
  const { warnings } = await editFile(exePath, (editor) => apply(editor, options ?? {}));
  for (const { code, message } of warnings) emitWarning(code, `${exePath}: ${message}`);
}

// Before its version 5 the module was the function itself, and since then it has it by name.
Object.assign(rcedit, { rcedit, default: rcedit });

export { rcedit as default, rcedit as "module.exports" };
