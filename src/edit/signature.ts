import type { Extent } from "../bytes/source.js";
import { type Executable, imageOf } from "../executable/executable.js";
import { DLL_FLAG } from "../format/headers/flags.js";
import { endOfSections } from "../format/overlay.js";
import { zerosPiece } from "./output.js";
import type { Rewrite } from "./rewrite.js";

/**
 * The certificate table's bytes. Null also for the dangling entry that other editors leave,
 * which points past the end or at something else.
 */
export function signatureExtent(file: Executable): Extent | null {
  const image = imageOf(file);
  const entry = image.entry("certificate");
  if (!entry || entry.virtualAddress < endOfSections(image)) return null;
  if (!file.certificates[0]?.certificateTypeName) return null;
  const offset = entry.virtualAddress;
  return { offset, size: Math.min(entry.size, file.size - offset) };
}

/** Any change breaks a signature, and a broken one keeps the file from being signed again. */
export function removeSignature(rewrite: Rewrite, isAskedFor: boolean): void {
  if (!rewrite.image.entry("certificate")) return;
  const extent = signatureExtent(rewrite.file);
  rewrite.setDirectory("certificate", 0, 0);
  if (!extent) {
    rewrite.changes.push("clear a certificate entry that points to no signature");
    return;
  }
  const holdsPlace = rewrite.payload?.pin && extent.offset + extent.size < rewrite.file.size;
  const pieces = holdsPlace ? [zerosPiece(extent.size)] : [];
  rewrite.splice({ offset: extent.offset, removed: extent.size, pieces });
  rewrite.changes.push("remove the signature");
  if (!isAskedFor)
    rewrite.warn("signature-removed", "the change removes its signature; sign the file again");
  if (rewrite.optionalHeader.dllCharacteristics & DLL_FLAG.FORCE_INTEGRITY)
    rewrite.warn(
      "signature-required",
      "it has FORCE_INTEGRITY, so it loads only once it is signed",
    );
}
