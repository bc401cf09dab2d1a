/**
 * The "pekit/resources" entry point. It runs wherever there is a Uint8Array.
 *
 *     for (const resource of pe.resources) {
 *       const decoded = decodeResource(pe, resource);
 *       if (decoded.kind === "dialog") console.log(decoded.dialog.title);
 *     }
 */

import { checkBoolean, checkKnownOptions } from "../bytes/arguments.js";
import type { Resource } from "../format/directories/resources.js";
import { type DecodedResource, decodeStored, type IconPixels } from "../resources/decode.js";
import { UniqueNames } from "../resources/file-names.js";
import { type FileOptions, planFiles } from "../resources/files.js";
import { mainIconPixels } from "../resources/main-icon.js";
import { checkPosition, checkResource } from "./arguments.js";
import { checkFile, type Executable, storeOf } from "./executable.js";

export type { Accelerator } from "../resources/accelerators.js";
export type { BitmapPixels, DecodedResource, IconPixels } from "../resources/decode.js";
export type { Dialog, DialogControl, DialogFont } from "../resources/dialogs.js";
export type { FileOptions } from "../resources/files.js";
export type { FontEntry } from "../resources/fonts.js";
export type { HotSpot } from "../resources/icons.js";
export type { Pixels } from "../resources/image-headers.js";
export { describeLanguage, type Language } from "../resources/languages.js";
export type { AssemblyIdentity, Manifest } from "../resources/manifest.js";
export type { Menu, MenuItem } from "../resources/menus.js";
export type { Message } from "../resources/messages.js";
export type { StringEntry } from "../resources/strings.js";

export interface ResourceFile {
  /** Safe to use as a file's name on any system. */
  name: string;
  bytes: Uint8Array;
}

/** Decodes one of `file.resources`. Damage is added to `file.diagnostics`, and never thrown. */
export function decodeResource(file: Executable, resource: Resource): DecodedResource {
  return decodeStored(storeOf(checkFile(file, "decodeResource")), checkResource(resource));
}

/** What `pekit extract` writes for a resource: one file, unless it is damaged or `png` splits an icon. */
export function resourceFiles(
  file: Executable,
  resource: Resource,
  options: FileOptions = {},
): ResourceFile[] {
  const store = storeOf(checkFile(file, "resourceFiles"));
  const checked = checkKnownOptions<FileOptions>(options, "resourceFiles", {
    raw: checkBoolean,
    png: checkBoolean,
  });
  const names = new UniqueNames();
  return planFiles(store, checkResource(resource), checked).map(({ name, data }) => ({
    name: names.claim(name),
    bytes: data instanceof Uint8Array ? data : file.read(data.offset, data.size),
  }));
}

/** The image of Explorer's icon that suits `size` best, not resized; by default the largest. */
export function mainIcon(
  file: Executable,
  size: number = Number.POSITIVE_INFINITY,
): IconPixels | null {
  return mainIconPixels(
    storeOf(checkFile(file, "mainIcon")),
    checkPosition(size, "the size for mainIcon"),
  );
}
