import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Pixels } from "../../resources/image-headers.js";

/** Pixels that pekit has decoded, so that the browser's own decoders never see a file's bytes. */
export function Picture({
  pixels,
  label,
  zoom,
}: {
  pixels: Pixels;
  label: string;
  zoom?: number;
}): JSX.Element {
  const { width, height, rgba } = pixels;
  const canvas = useRef<HTMLCanvasElement>(null);
  useLayoutEffect(() => {
    if (width === 0 || height === 0) return;
    const image = new ImageData(new Uint8ClampedArray(rgba), width, height);
    canvas.current?.getContext("2d")?.putImageData(image, 0, 0);
  }, [pixels]);
  return (
    <canvas
      ref={canvas}
      role="img"
      aria-label={label}
      width={width}
      height={height}
      style={zoom ? { width: `${width * zoom}px` } : undefined}
    />
  );
}
