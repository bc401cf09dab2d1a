import { msg } from "../../bytes/message.js";
import { fields, row } from "../blocks.js";
import { definePart } from "../part.js";

const STATUSES = { "not set": msg`not set`, valid: msg`valid`, wrong: msg`wrong` } as const;
type Status = keyof typeof STATUSES;

export const checksum = definePart({
  name: "checksum",
  description: "image checksum",
  read: (file): { checksum: { stored: number; computed: number; status: Status } | null } => {
    const stored = file.optionalHeader?.checkSum;
    const computed = file.computeChecksum();
    if (stored === undefined || computed === null) return { checksum: null };
    const status: Status = stored === 0 ? "not set" : stored === computed ? "valid" : "wrong";
    return { checksum: { stored, computed, status } };
  },
  blocks: ({ checksum: sums }) =>
    sums
      ? fields(msg`Checksum`, [
          row(msg`Stored`, "hex", sums.stored, STATUSES[sums.status]),
          row(msg`Computed`, "hex", sums.computed),
        ])
      : [],
});
