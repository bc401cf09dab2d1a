import type { Pixels } from "./image-headers.js";

/** Loads the resizing library on first use. It weighs colours by their alpha, so edges stay clean. */
export async function resizePixels(source: Pixels, width: number, height: number): Promise<Pixels> {
  if (source.width === width && source.height === height) return source;
  const { Pica } = await import("pica");
  const rgba = await new Pica({ features: ["js"] }).resizeBuffer({
    src: source.rgba,
    width: source.width,
    height: source.height,
    toWidth: width,
    toHeight: height,
  });
  return { width, height, rgba };
}
