/**
 * The interface of the `rcedit` npm module, without Wine.
 *
 *     await rcedit("app.exe", { "file-version": "1.2.3", icon: "app.ico" });
 */
import { actAsRcedit, type Editor } from "../edit/editor.js";
import { checkLevel } from "../edit/resources/manifest.js";
import { editFile, readNamedFile } from "../node/edit-file.js";
import { emitWarning } from "../node/warning.js";
import { type Request, readOptions } from "./rcedit-options.js";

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

// In rcedit's order, so that "file-version" wins over a FileVersion string.
async function apply(editor: Editor, request: Request): Promise<void> {
  const { fileVersion, productVersion, icon, level, manifest } = request;
  actAsRcedit(editor);
  for (const [key, value] of request.versionStrings) editor.setVersionString(key, value);
  for (const [id, text] of request.strings) editor.setString(id, text);
  if (fileVersion) editor.setFileVersion(fileVersion);
  if (productVersion) editor.setProductVersion(productVersion);
  if (icon) await editor.setIcon(readNamedFile(icon));
  if (manifest) editor.setManifest(readNamedFile(manifest));
  else if (level) editor.setExecutionLevel(checkLevel(level));
  if (manifest && level)
    emitWarning(
      "level-ignored",
      "requested-execution-level is ignored if application-manifest is set",
    );
}

/** Edits the file in place. Rejects with a `PekitError`, and then the file is as it was. */
export async function rcedit(exePath: string, options: rcedit.Options): Promise<void> {
  const request = readOptions(options);
  for (const message of request.ignored) emitWarning("unknown-option", message);
  const { warnings } = await editFile(exePath, (editor) => apply(editor, request));
  for (const { code, message } of warnings) emitWarning(code, `${exePath}: ${message}`);
}

// Before its version 5 the module was the function itself, and since then it has it by name.
Object.assign(rcedit, { rcedit, default: rcedit });

export { rcedit as default, rcedit as "module.exports" };
