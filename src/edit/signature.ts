import type { Extent } from "../bytes/source.js";
import { type Executable, imageOf } from "../executable/executable.js";
import { DLL_FLAG } from "../format/headers/flags.js";
import { dataAfterSections, endOfSections } from "../format/overlay.js";
import { overlaps } from "./image-file.js";
import { zerosPiece } from "./output.js";
import type { Plan } from "./plan.js";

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
export function removeSignature(plan: Plan, isAskedFor: boolean): void {
  if (!plan.image.entry("certificate")) return;
  const extent = signatureExtent(plan.file);
  plan.setDirectory("certificate", 0, 0);
  if (!extent) {
    plan.changes.push("clear a certificate entry that points to no signature");
    return;
  }
  // One part of the data may say how far away another is.
  const data = dataAfterSections(plan.image, plan.file.debug);
  const holdsPlace = data && overlaps(data, extent);
  const pieces = holdsPlace ? [zerosPiece(extent.size)] : [];
  plan.splice({ offset: extent.offset, removed: extent.size, pieces });
  plan.changes.push("remove the signature");
  if (!isAskedFor)
    plan.warn("signature-removed", "the change removes its signature; sign the file again");
  if (plan.optionalHeader.dllCharacteristics & DLL_FLAG.FORCE_INTEGRITY)
    plan.warn("signature-required", "it has FORCE_INTEGRITY, so it loads only once it is signed");
}
