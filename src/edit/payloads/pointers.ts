/** Fields that hold a file offset, and must follow what they point to. */

import type { ImageFile } from "../../analysis/require-image.js";
import { PekitError } from "../../bytes/errors.js";
import { getU32, getU64, setU32, setU64 } from "../../bytes/words.js";
import type { Output } from "../output.js";
import type { Payload } from "./payload.js";

/** A little-endian number in the input. */
export interface Pointer {
  offset: number;
  size: 4 | 8;
}

/** All ones is a mark in a ZIP archive, and no offset. */
const MAX_NARROW = 0xfffffffe;

function decode(bytes: Uint8Array, size: Pointer["size"]): number {
  return size === 8 ? Number(getU64(bytes, 0)) : getU32(bytes, 0);
}

export function readPointer(file: ImageFile, { offset, size }: Pointer): number {
  return decode(file.read(offset, size), size);
}

/** `pointer` is a place in the output here. */
export function addTo(output: Output, { offset, size }: Pointer, amount: number): void {
  if (amount === 0) return;
  output.update(offset, size, (bytes) => {
    if (size === 8) setU64(bytes, 0, getU64(bytes, 0) + BigInt(amount));
    else if (getU32(bytes, 0) + amount <= MAX_NARROW) setU32(bytes, 0, getU32(bytes, 0) + amount);
    else
      throw new PekitError(
        "too-large",
        "its data would reach past the 4 GB that its offsets allow",
      );
  });
}

/** Data that may move as a whole, if these fields move with it. `owner` is for messages. */
export function pointedTo(offset: number, owner: string, pointers: readonly Pointer[]): Payload {
  const repair: Payload["repair"] = (plan, placement) => {
    const shift = placement.moved(offset) - offset;
    if (shift === 0 || pointers.length === 0) return;
    for (const pointer of pointers) {
      const { size } = pointer;
      const at = placement.moved(pointer.offset);
      if (decode(placement.output.read(at, size), size) !== readPointer(plan.file, pointer)) {
        plan.refuse("payload", `this change overwrites the offset that ${owner} stores`);
        return;
      }
      addTo(placement.output, { offset: at, size }, shift);
    }
    plan.changes.push(`update the offsets that ${owner} stores`);
  };
  return { offset, repair };
}
