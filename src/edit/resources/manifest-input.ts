/** A manifest's text for an edit. Unlike a reader, an edit must not replace bytes that it cannot decode. */
import { PekitError } from "../../bytes/errors.js";
import { decodeWindows1252, hasMagic, hex } from "../../bytes/text.js";
import {
  declaredEncoding,
  decodeManifestText,
  withoutPadding,
} from "../../resources/manifest-text.js";

export interface ManifestInput {
  text: string;
  /** Where the first byte lies that was taken for Windows-1252, with nothing to say that it is. */
  guessedAt: string | null;
}

const UTF8_MARK = "\xef\xbb\xbf";
const UTF32_STARTS = ["\xff\xfe\0\0", "\0\0\xfe\xff", "<\0\0\0", "\0\0\0<"];
const LINE_FEED = 0x0a;

export function invalidManifest(reason: string): PekitError {
  return new PekitError("invalid-manifest", reason);
}

function isUtf16([first, second]: Uint8Array): boolean {
  return first === 0 || second === 0 || (first ?? 0) + (second ?? 0) === 0xff + 0xfe;
}

/** The encoding's standard name; null if the engine does not know it. */
function encodingNamed(label: string): string | null {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return null;
  }
}

/** The offset of the first byte that starts no character; null if all do. */
function firstStrayByte(bytes: Uint8Array, encoding: string): number | null {
  const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  let start = 0;
  try {
    for (let at = 0; at < bytes.length; at++)
      if (decoder.decode(bytes.subarray(at, at + 1), { stream: true }) !== "") start = at + 1;
    decoder.decode();
    return null;
  } catch {
    return start;
  }
}

function describeByte(bytes: Uint8Array, offset: number, encoding: string): string {
  const before = bytes.subarray(0, offset);
  const line = before.filter((byte) => byte === LINE_FEED).length + 1;
  const start = new TextDecoder(encoding).decode(
    before.subarray(before.lastIndexOf(LINE_FEED) + 1),
  );
  const place = `line ${line}, column ${[...start].length + 1} (offset ${offset})`;
  return `the byte ${hex(bytes[offset] ?? 0)} at ${place}`;
}

export function readManifestInput(bytes: Uint8Array): ManifestInput {
  if (UTF32_STARTS.some((start) => hasMagic(bytes, start)))
    throw invalidManifest("the manifest is in UTF-32; save it as UTF-8");
  const text = decodeManifestText(bytes);
  const isMarked = hasMagic(bytes, UTF8_MARK);
  if (isUtf16(bytes) || bytes.every((byte) => byte < 0x80)) return { text, guessedAt: null };

  const label = isMarked ? "utf-8" : declaredEncoding(text.trimStart());
  const declared = /^(utf|us-ascii)/.test(label) ? "utf-8" : encodingNamed(label);
  const isLegacy = declared !== null && declared !== "utf-8" && declared !== "windows-1252";
  const encoding = isLegacy ? declared : "utf-8";
  const stray = firstStrayByte(bytes, encoding);
  if (stray === null)
    return {
      text: isLegacy ? withoutPadding(new TextDecoder(encoding).decode(bytes)) : text,
      guessedAt: null,
    };
  if (declared === "windows-1252")
    return { text: withoutPadding(decodeWindows1252(bytes)), guessedAt: null };
  const byte = describeByte(bytes, stray, encoding);
  // Text with no UTF-8 at all is most likely from an editor that saved it as "ANSI".
  if (declared === "utf-8" && !isMarked && !text.includes("\ufffd"))
    return { text, guessedAt: byte };
  const fault = declared
    ? `is not ${encoding.toUpperCase()}`
    : `is in the unknown encoding ${label}`;
  throw invalidManifest(
    `in the manifest, ${byte} ${fault}; correct it, and save the file as UTF-8`,
  );
}
