/** Velopack's Setup.exe holds its package's offset and length, in 64 bits each, before a signature. */

import type { ImageFile } from "../../analysis/require-image.js";
import type { Extent } from "../../bytes/source.js";
import type { Payload } from "./payload.js";
import { type Pointer, pointedTo, readPointer } from "./pointers.js";
import { contains, search } from "./search.js";

const SIGNATURE =
  "\x94\xf0\xb1\x7b\x68\x93\xe0\x29\x37\xeb\x34\xef\x53\xaa\xe7\xd4\x2b\x54\xf5\x70\x7e\xf5\xd6\xf5\x78\x54\x98\x3e\x5e\x94\xed\x7d";
const FIELDS_SIZE = 16;

export function detectVelopack(file: ImageFile, data: Extent): Payload | null {
  const found = search(file, [{ offset: FIELDS_SIZE, size: data.offset - FIELDS_SIZE }], SIGNATURE);
  if (found === null) return null;
  const pointer: Pointer = { offset: found - FIELDS_SIZE, size: 8 };
  // Resources are laid out anew, so a field among them could not be found again.
  const isInResource = file.resources.some(
    ({ offset, size }) => offset !== null && contains({ offset, size }, found),
  );
  if (isInResource || !contains(data, readPointer(file, pointer))) return null;
  return pointedTo(data.offset, "the Velopack installer", [pointer]);
}
