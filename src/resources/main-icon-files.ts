/** Explorer's icon as a file of a chosen size. */
import { decodeIconImage, encodeIconFile } from "./icons.js";
import { mainIconImages, mainIconPixels, rankImages } from "./main-icon.js";
import { encodePng } from "./png.js";
import { resizePixels } from "./resize.js";
import type { ResourceStore } from "./store.js";

/** `size` is that of the longer side; without it, the largest image is taken as it is. */
export async function iconPngOf(store: ResourceStore, size?: number): Promise<Uint8Array | null> {
  const pixels = mainIconPixels(store, size ?? Number.POSITIVE_INFINITY);
  if (!pixels) return null;
  const scale = size ? size / Math.max(pixels.width, pixels.height) : 1;
  const scaled = (side: number): number => Math.max(1, Math.round(side * scale));
  return encodePng(await resizePixels(pixels, scaled(pixels.width), scaled(pixels.height)));
}

/** Every image as it is stored or, with `size`, the best one of that size. */
export async function iconFileOf(store: ResourceStore, size?: number): Promise<Uint8Array | null> {
  const images = mainIconImages(store);
  if (images.length === 0) return null;
  if (!size) return encodeIconFile({ kind: "icon", images });
  const [best] = rankImages(images, size);
  if (best?.width === size) return encodeIconFile({ kind: "icon", images: [best] });
  const png = await iconPngOf(store, size);
  return png && encodeIconFile({ kind: "icon", images: [decodeIconImage(png)] });
}
