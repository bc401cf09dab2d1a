/** Keeps a pinned payload where it is, and refuses a file in which a payload would be lost. */
import { KEPT_MAGIC, KeptNote } from "../../format/kept-data.js";
import { dataAfterSections } from "../../format/overlay.js";
import { pieceOf } from "../image-file.js";
import { zerosPiece } from "../output.js";
import type { Plan } from "../plan.js";
import type { Placement, Splice } from "../splices.js";
import type { Payload, Pin } from "./payload.js";

/** Puts a new section's bytes after the data that follows the sections. */
export function spliceAfterData(plan: Plan, pin: Pin, content: Omit<Splice, "offset">): Splice {
  const { file, image } = plan;
  const { ending, isGuess } = pin;
  const atEnd = { offset: file.size, removed: 0 };
  plan.splice({ ...atEnd, pieces: [zerosPiece(KeptNote.size)] });
  const section = plan.splice({ ...content, ...atEnd });
  const copy = ending && plan.splice({ ...atEnd, pieces: [pieceOf(file, ending)] });
  const { offset, size } = dataAfterSections(image, file.debug) ?? { offset: file.size, size: 0 };
  plan.patch((placement) => {
    const end = placement.startOf(section);
    const note = KeptNote.encode({
      distance: end - placement.moved(offset),
      size,
      repeated: ending?.size ?? 0,
      magic: KEPT_MAGIC,
    });
    placement.output.write(end - KeptNote.size, note);
    if (copy) ending.repair?.(placement, placement.startOf(copy));
  });
  if (ending) plan.changes.push(`repeat the last ${ending.size} bytes of its payload at the end`);
  if (isGuess)
    plan.warn(
      "overlay-kept",
      `the ${size} bytes after its sections keep their offset, which it seems to store, and are repeated after a new section in case it looks for them there; test the program`,
    );
  return section;
}

export function checkPlace(plan: Plan, { offset, pin }: Payload, placement: Placement): void {
  const start = placement.moved(offset);
  const isFollowed = placement.output.size - start > plan.file.size - offset;
  if (!pin) {
    if (isFollowed)
      plan.refuse("payload", "its data must stay last in the file, and this change adds more");
  } else if (start === offset && (pin.canBeFollowed || !isFollowed))
    plan.changes.push(`keep its payload at its offset, since ${pin.reason}`);
  else
    plan.refuse(
      "payload",
      `${pin.reason}, and this change does not fit before that data; ${pin.advice}`,
    );
}
