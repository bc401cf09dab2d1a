import { msg } from "../../bytes/message.js";
import { hex } from "../../bytes/text.js";
import { isPowerOfTwo } from "../../bytes/words.js";
import type { Image } from "../image.js";
import { OptionalHeader, SectionHeader } from "./layouts.js";

function checkSections({ reader, headers }: Image): void {
  let previousEnd = 0;
  headers.sectionHeaders.forEach((section, index) => {
    const { name, virtualAddress, virtualSize, pointerToRawData, sizeOfRawData } = section;
    const offset = headers.offsets.sectionTable + index * SectionHeader.size;
    const missing = Math.min(pointerToRawData + sizeOfRawData - reader.size, sizeOfRawData);
    if (pointerToRawData !== 0 && missing > 0) {
      const isOnlyPadding = virtualSize > 0 && pointerToRawData + virtualSize <= reader.size;
      if (isOnlyPadding)
        reader.warn(
          "unpadded-section",
          msg`The file ends inside the padding of section ${name}`,
          offset,
        );
      else
        reader.error(
          "truncated",
          msg`The file is cut off: section ${name} lacks ${missing} of its ${sizeOfRawData} bytes`,
          offset,
        );
    }
    if (!headers.optionalHeader) return;
    if (virtualAddress < previousEnd) {
      reader.warn(
        "overlapping-sections",
        msg`Section ${name} starts before the one before it ends`,
        offset,
      );
    }
    previousEnd = virtualAddress + (virtualSize || sizeOfRawData);
  });
}

function checkOptionalHeader({ reader, headers, map, bits }: Image): void {
  const header = headers.optionalHeader;
  if (!header) return;
  const offsetOf = (field: "sectionAlignment" | "fileAlignment" | "addressOfEntryPoint"): number =>
    headers.offsets.optionalHeader + OptionalHeader[bits].offsetOf(field);
  for (const field of ["sectionAlignment", "fileAlignment"] as const) {
    if (isPowerOfTwo(header[field])) continue;
    reader.warn(
      "bad-alignment",
      msg`The ${field} is ${hex(header[field])}, which is no power of two`,
      offsetOf(field),
    );
  }
  if (header.addressOfEntryPoint !== 0 && !map.find(header.addressOfEntryPoint)) {
    const message = msg`The entry point is at RVA ${hex(header.addressOfEntryPoint)}, which no section covers`;
    reader.warn("entry-point-unmapped", message, offsetOf("addressOfEntryPoint"));
  }
}

/** Reports what the headers alone show to be wrong. */
export function checkHeaders(image: Image): void {
  const { fileHeader, offsets } = image.headers;
  if (fileHeader && !image.machine) {
    image.reader.warn(
      "unknown-machine",
      msg`The machine type ${hex(fileHeader.machine)} is unknown`,
      offsets.fileHeader,
    );
  }
  checkOptionalHeader(image);
  // The section headers of a .DBG file point into its image.
  if (image.headers.format !== "dbg") checkSections(image);
}
