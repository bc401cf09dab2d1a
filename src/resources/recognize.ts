/** What a resource of no standard format holds, where its first bytes make that plain. */

import { type Message, msg } from "../bytes/message.js";
import { decodeUtf16, hasMagic } from "../bytes/text.js";
import { getU16, getU32 } from "../bytes/words.js";
import { RESOURCE_TYPE, type Resource } from "../format/directories/resources.js";
import { FILE_FLAG } from "../format/headers/flags.js";
import { findKnown, looksLikeText } from "../format/sniff.js";
import { codePageOf, decodeAnsi } from "./code-pages.js";
import { decodeManifestText } from "./manifest-text.js";

/** How many leading bytes `recognize` needs. */
export const HEAD_SIZE = 1024;
const SHORTEST_TEXT = 4;

export interface Content {
  /** Such as "PNG image" or "Delphi form". */
  description: Message;
  /** For a file that holds it, without the dot. */
  extension: string;
  isText: boolean;
}

const RIFF_FORMS: readonly (readonly [form: string, description: Message, extension: string])[] = [
  ["ACON", msg`animated cursor or icon`, "ani"],
  ["AVI ", msg`AVI video`, "avi"],
  ["WAVE", msg`WAV sound`, "wav"],
  ["WEBP", msg`WebP image`, "webp"],
];

const MAGICS: readonly (readonly [magic: string, description: Message, extension: string])[] = [
  ["TPF0", msg`Delphi form`, "dfm"],
  ["MSFT\x02\0\x01\0", msg`type library`, "tlb"],
  ["SLTG", msg`type library`, "tlb"],
  ["\xcd\xfe\xcd\xfe", msg`MUI configuration`, "bin"],
  ["CRIM", msg`event manifest`, "bin"],
  ["DXBC", msg`Direct3D shader`, "cso"],
  ["OTTO\0", msg`OpenType font`, "otf"],
  ["ttcf\0", msg`TrueType collection`, "ttc"],
  ["MThd\0", msg`MIDI music`, "mid"],
  ["{\\rtf", msg`RTF document`, "rtf"],
];

function binary(description: Message, extension: string): Content {
  return { description, extension, isText: false };
}

function recognizeExecutable(head: Uint8Array): Content | null {
  const header = getU32(head, 0x3c);
  if (!hasMagic(head, "MZ") || !hasMagic(head, "PE\0\0", header)) return null;
  const isDll = getU16(head, header + 22) & FILE_FLAG.DLL;
  return isDll ? binary(msg`PE library`, "dll") : binary(msg`PE program`, "exe");
}

// These start with bytes that any table of small numbers may have, so a second field must agree.
function recognizeByLayout(head: Uint8Array, { type, size }: Resource): Content | null {
  if (hasMagic(head, "BM") && getU32(head, 2) === size) return binary(msg`BMP image`, "bmp");
  if (type === RESOURCE_TYPE.FONT && [0x100, 0x200, 0x300].includes(getU16(head, 0)))
    return binary(msg`bitmap font`, "fnt");
  if (
    hasMagic(head, "\0\x01\0\0\0") &&
    /^[A-Za-z][\w/ ]{3}$/.test(String.fromCharCode(...head.subarray(12, 16)))
  )
    return binary(msg`TrueType font`, "ttf");
  if (getU32(head, 18) !== 6 + 16 * getU16(head, 4)) return null;
  if (hasMagic(head, "\0\0\x01\0")) return binary(msg`icon file`, "ico");
  return hasMagic(head, "\0\0\x02\0") ? binary(msg`cursor file`, "cur") : null;
}

function isUtf16(bytes: Uint8Array): boolean {
  if (hasMagic(bytes, "\xff\xfe") || hasMagic(bytes, "\xfe\xff")) return true;
  return /^[\t\n\r -~]{4}/.test(decodeUtf16(bytes.subarray(0, 8)));
}

function withoutTrailingNuls(bytes: Uint8Array): Uint8Array {
  return bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
}

/** UTF-16 or UTF-8 where it can be, and otherwise the resource's ANSI code page. */
export function decodeText(bytes: Uint8Array, resource: Resource): string {
  if (isUtf16(bytes)) return decodeManifestText(bytes);
  const text = withoutTrailingNuls(bytes);
  try {
    // As a stream, because the bytes may be a head that ends within a character.
    const stream = bytes.length < resource.size;
    return new TextDecoder("utf-8", { fatal: true }).decode(text, { stream });
  } catch {
    return decodeAnsi(text, codePageOf(resource));
  }
}

function recognizeText(head: Uint8Array, resource: Resource): Content | null {
  const isWhole = head.length >= resource.size;
  if (!isUtf16(head) && !looksLikeText(isWhole ? withoutTrailingNuls(head) : head)) return null;
  const start = decodeText(head, resource).trimStart();
  if (start.length < SHORTEST_TEXT || /[^\P{Cc}\t-\r]/u.test(start)) return null;
  const text = (description: Message, extension: string): Content => ({
    description,
    extension,
    isText: true,
  });
  if (/^(<!--[\s\S]*?-->)?\s*<(!doctype html|html|head|body)\b/i.test(start))
    return text(msg`HTML page`, "html");
  if (start.startsWith("<") && /<svg[\s>]/.test(start)) return text(msg`SVG image`, "svg");
  return start.startsWith("<?xml") ? text(msg`XML document`, "xml") : text(msg`text`, "txt");
}

export function recognize(head: Uint8Array, resource: Resource): Content | null {
  const known = hasMagic(head, "RIFF")
    ? RIFF_FORMS.find(([form]) => hasMagic(head, form, 8))
    : MAGICS.find(([magic]) => hasMagic(head, magic));
  if (known) return binary(known[1], known[2]);
  const [, description, { extension } = {}] = findKnown(head) ?? [];
  if (description && extension) return binary(description, extension);
  return (
    recognizeExecutable(head) ?? recognizeByLayout(head, resource) ?? recognizeText(head, resource)
  );
}
