import { u32, type Va } from "../../bytes/fields.js";
import { msg } from "../../bytes/message.js";
import { byWidth, type Shape, struct } from "../../bytes/struct.js";
import { sectionFlags } from "../headers/flags.js";
import type { Image } from "../image.js";

export const TlsDirectory = byWidth(({ bits, va }) =>
  struct(`IMAGE_TLS_DIRECTORY${bits}`, {
    startAddressOfRawData: va,
    endAddressOfRawData: va,
    addressOfIndex: va,
    addressOfCallBacks: va,
    sizeOfZeroFill: u32,
    characteristics: sectionFlags,
  }),
);
const Callback = byWidth(({ va }) => struct("PIMAGE_TLS_CALLBACK", { callback: va }));

export interface Tls extends Shape<(typeof TlsDirectory)[32]> {
  /** Functions that run before the entry point. */
  callbacks: Va[];
}

export function readTls(image: Image): Tls | null {
  const region = image.directory("tls", msg`TLS directory`)?.region;
  if (!region) return null;
  const tls: Tls = { ...region.read(TlsDirectory[image.bits]), callbacks: [] };
  if (tls.addressOfCallBacks === 0n) return tls;
  image.reader.attempt(() => {
    const layout = Callback[image.bits];
    const table = image.atVa(tls.addressOfCallBacks, msg`TLS callback table`, region.offset);
    for (let at = 0; ; at += layout.size) {
      const { callback } = table.read(layout, at);
      if (callback === 0n) return;
      tls.callbacks.push(callback);
    }
  });
  return tls;
}
