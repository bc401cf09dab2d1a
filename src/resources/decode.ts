/** Any resource as plain data, pixels included. Importing this loads the XML and PNG libraries. */

import { tolerate } from "../bytes/problem.js";
import type { Resource } from "../format/directories/resources.js";
import { inImage, type PlainContents, readContents, type StoredImage } from "./contents.js";
import { decodeDib } from "./dib.js";
import type { HotSpot, IconImage } from "./icons.js";
import type { Compression, Pixels } from "./image-headers.js";
import { decodePng } from "./png.js";
import { decodeText } from "./recognize.js";
import type { ResourceStore } from "./store.js";
import { describeVersion, type Version } from "./version.js";

/** One image of an icon or a cursor. */
export interface IconPixels extends Pixels {
  format: "png" | "dib";
  bitCount: number;
  /** Null in an icon. */
  hotSpot: HotSpot | null;
}

export interface BitmapPixels extends Pixels {
  bitCount: number;
  compression: Compression;
}

/** "unreadable" is a resource of which nothing could be decoded; the file's diagnostics say why. */
export type DecodedResource =
  | PlainContents
  | { kind: "version"; version: Version }
  | { kind: "icon" | "cursor"; images: IconPixels[] }
  | { kind: "bitmap"; image: BitmapPixels }
  /** `content` is such as "PNG image"; `text` is there if the bytes are text. */
  | { kind: "data"; content: string | null; text: string | null };

export function pixelsOf({ format, data }: IconImage): Pixels {
  return format === "png" ? decodePng(data) : decodeDib(data, true);
}

/** Leaves out the images that are damaged. */
export function decodeImages(
  store: ResourceStore,
  resource: Resource,
  images: readonly StoredImage[],
): IconPixels[] | null {
  return store.run(resource, "pixels", ({ onProblem, reservePixels }) => {
    reservePixels(images.reduce((sum, { width, height }) => sum + width * height, 0));
    return images.flatMap((image) => {
      const { format, bitCount, hotSpot } = image;
      return (
        tolerate(inImage(image.resource.name, onProblem), () => ({
          format,
          bitCount,
          hotSpot,
          ...pixelsOf(image),
        })) ?? []
      );
    });
  });
}

export function decodeStored(store: ResourceStore, resource: Resource): DecodedResource {
  const contents = readContents(store, resource);
  switch (contents.kind) {
    case "version":
      return { kind: "version", version: describeVersion(contents.info) };
    case "icon":
    case "cursor": {
      const images = decodeImages(store, resource, contents.images);
      return images ? { kind: contents.kind, images } : { kind: "unreadable" };
    }
    case "bitmap": {
      const { width, height, bitCount, compression } = contents.header;
      const image = store.run(resource, "pixels", ({ reservePixels }) => {
        reservePixels(width * height);
        return { bitCount, compression, ...decodeDib(contents.data, false) };
      });
      return image ? { kind: "bitmap", image } : { kind: "unreadable" };
    }
    case "data": {
      const { description = null, isText = false } = contents.content ?? {};
      const text = isText
        ? store.run(resource, "text", ({ bytesOf }) => decodeText(bytesOf(resource), resource))
        : null;
      return { kind: "data", content: description && String(description), text };
    }
    default:
      return contents;
  }
}
