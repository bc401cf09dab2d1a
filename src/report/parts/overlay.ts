import { msg } from "../../bytes/message.js";
import { imageOf } from "../../executable/executable.js";
import { describeOverlay } from "../../format/overlay.js";
import { fields, row } from "../blocks.js";
import { definePart } from "../part.js";
import { formatSize } from "../values.js";

export const overlay = definePart({
  name: "overlay",
  description: "overlay (data after the image)",
  read: (file) => ({ overlay: file.overlay }),
  blocks: ({ overlay: found }, file) =>
    found
      ? fields(msg`Overlay`, [
          row(msg`Offset`, "offset", found.offset),
          row(msg`Size`, "number", found.size, formatSize(found.size)),
          row(msg`Content`, "text", describeOverlay(imageOf(file), found)),
        ])
      : [],
  panel: "sections",
  explain: () => ({
    structures: [
      {
        what: msg`overlay`,
        about: msg`Data after the image, which is not loaded: often an installer's payload.`,
      },
    ],
  }),
});
