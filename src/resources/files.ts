/** Resources as files that other programs open. Importing this loads the XML and PNG libraries. */
import type { Extent } from "../bytes/source.js";
import type { Resource } from "../format/directories/resources.js";
import { resourceRegion } from "../format/resources.js";
import { type Contents, readContents, type StoredImage } from "./contents.js";
import { decodeImages, decodeStored } from "./decode.js";
import { encodeBmpFile } from "./dib.js";
import { resourceStem } from "./file-names.js";
import { encodeIconFile } from "./icons.js";
import { encodeManifestUtf8 } from "./manifest-text.js";
import { messageScript } from "./message-script.js";
import { encodePng } from "./png.js";
import {
  acceleratorLines,
  dialogLines,
  menuLines,
  script,
  stringLines,
  versionLines,
} from "./script.js";
import type { ResourceStore } from "./store.js";

export interface FileOptions {
  /** Gives the bytes as they are stored. */
  raw?: boolean;
  /** Gives bitmaps, and each image of an icon or a cursor, as PNG. */
  png?: boolean;
}

/** `data` is new bytes, or a run of the executable's own, which may be too large to hold. */
export interface PlannedFile {
  name: string;
  data: Uint8Array | Extent;
}

/** What follows the stem in a file's name, and the file's bytes. */
type Conversion = readonly [suffix: string, data: Uint8Array];

function scriptLines(contents: Contents, { name }: Resource): string[] | null {
  switch (contents.kind) {
    case "dialog":
      return dialogLines(name, contents.dialog);
    case "menu":
      return menuLines(name, contents.menu);
    case "strings":
      return stringLines(contents.strings);
    case "accelerators":
      return acceleratorLines(name, contents.accelerators);
    case "version":
      return versionLines(name, contents.info);
    default:
      return null;
  }
}

function convert(contents: Contents, resource: Resource): Conversion[] {
  const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);
  switch (contents.kind) {
    case "icon":
    case "cursor":
      if (contents.images.length === 0) return [];
      return [[contents.kind === "icon" ? ".ico" : ".cur", encodeIconFile(contents)]];
    case "bitmap":
      return [[".bmp", encodeBmpFile(contents.data)]];
    case "manifest":
      return [[".xml", encodeManifestUtf8(contents.manifest.text)]];
    case "messages":
      return [[".mc", utf8(messageScript(resource.language, contents.messages))]];
    default: {
      const lines = scriptLines(contents, resource);
      return lines ? [[".rc", utf8(script(resource, lines))]] : [];
    }
  }
}

function imagesAsPng(
  store: ResourceStore,
  resource: Resource,
  images: StoredImage[],
): Conversion[] {
  return (decodeImages(store, resource, images) ?? []).map((image) => [
    `-${image.width}x${image.height}-${image.bitCount}bit.png`,
    encodePng(image),
  ]);
}

function convertToPng(store: ResourceStore, contents: Contents, resource: Resource): Conversion[] {
  if ("images" in contents) return imagesAsPng(store, resource, contents.images);
  if (contents.kind !== "bitmap") return convert(contents, resource);
  const decoded = decodeStored(store, resource);
  return decoded.kind === "bitmap" ? [[".png", encodePng(decoded.image)]] : [];
}

function storedFile(store: ResourceStore, resource: Resource, extension: string): PlannedFile[] {
  const file = store.run(resource, "copy", ({ reserveBytes }) => {
    const { offset, size } = resourceRegion(store.image, resource);
    reserveBytes(size);
    return { name: `${resourceStem(resource)}.${extension}`, data: { offset, size } };
  });
  return file ? [file] : [];
}

/** A damaged resource gives what could be read and also its stored bytes, so that nothing is lost. */
export function planFiles(
  store: ResourceStore,
  resource: Resource,
  { raw, png }: FileOptions,
): PlannedFile[] {
  if (raw) return storedFile(store, resource, "bin");
  const contents = readContents(store, resource);
  if (contents.kind === "data")
    return storedFile(store, resource, contents.content?.extension ?? "bin");
  const conversions = png ? convertToPng(store, contents, resource) : convert(contents, resource);
  const files = conversions.map(([suffix, data]) => ({
    name: resourceStem(resource) + suffix,
    data,
  }));
  const isComplete = files.length > 0 && !store.isDamaged(resource);
  return isComplete ? files : [...files, ...storedFile(store, resource, "bin")];
}
