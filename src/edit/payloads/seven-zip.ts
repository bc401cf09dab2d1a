/** 7-Zip's own stubs search their file for the archive, and for the settings before it. */

import type { ImageFile } from "../../analysis/require-image.js";
import type { Extent } from "../../bytes/source.js";
import { hasMagic } from "../../bytes/text.js";
import { RESOURCE_TYPE } from "../../format/directories/resources.js";
import { SEVEN_ZIP_MAGIC } from "../../format/sniff.js";
import type { Payload } from "./payload.js";
import { search } from "./search.js";

const SETTINGS = ";!@Install@!UTF-8!";
/** Room for a byte order mark and a blank line. */
const SETTINGS_LEAD = 8;
/** In UTF-16: the end of the stubs' InternalName, such as 7z.sfx and 7zS.sfx. */
const STUB_NAME = ".\0s\0f\0x\0";

export function detectSevenZipSfx(file: ImageFile, { offset }: Extent): Payload | null {
  if (search(file, [{ offset, size: SETTINGS_LEAD + SETTINGS.length }], SETTINGS) !== null)
    return { offset };
  if (!hasMagic(file.read(offset, SEVEN_ZIP_MAGIC.length), SEVEN_ZIP_MAGIC)) return null;
  const version = file.resources.find(({ type }) => type === RESOURCE_TYPE.VERSION);
  if (!version?.offset) return null;
  const isStub = search(file, [{ offset: version.offset, size: version.size }], STUB_NAME) !== null;
  return isStub ? { offset } : null;
}
