/** A manifest's bytes as text, and back. It needs no XML parser. */
import { decodeName, decodeUtf16 } from "../bytes/text.js";
import { packUtf16 } from "./pack.js";

const DECLARED_ENCODING = /^(<\?xml\s[^>]{0,200}?encoding\s*=\s*["'])([\w.-]+)/;

function decodeLegacy(bytes: Uint8Array, label: string): string | null {
  if (/^(utf|us-ascii|windows-1252|iso-8859-1$)/i.test(label)) return null;
  try {
    return new TextDecoder(label).decode(bytes);
  } catch {
    return null;
  }
}

// One bad byte must not garble the rest: only text with no valid UTF-8 beyond ASCII is Windows-1252.
function decodeUnlabelled(bytes: Uint8Array): string {
  const text = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
  return /[\u0080-\ufffc]/.test(text) ? text : decodeName(bytes);
}

function decodeByShape(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0))
    return decodeUtf16(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0))
    return decodeUtf16(bytes.map((_, at) => bytes[at ^ 1] ?? 0));
  const text = decodeUnlabelled(bytes);
  // After a byte order mark the declaration does not match, so the mark wins.
  const label = DECLARED_ENCODING.exec(text)?.[2];
  return (label && decodeLegacy(bytes, label)) ?? text;
}

/** Drops a byte order mark and trailing NULs. */
export function withoutPadding(text: string): string {
  let end = text.length;
  while (text[end - 1] === "\0") end--;
  return text.slice(text.startsWith("\ufeff") ? 1 : 0, end);
}

/** From UTF-8 or UTF-16, with or without a byte order mark. */
export function decodeManifestText(bytes: Uint8Array): string {
  return withoutPadding(decodeByShape(bytes));
}

export function declaredEncoding(text: string): string {
  return DECLARED_ENCODING.exec(text)?.[2]?.toLowerCase() ?? "utf-8";
}

/** Corrects a declaration that names another encoding: Windows and XML parsers refuse a wrong one. */
export function encodeManifestUtf8(text: string): Uint8Array {
  const isRight = declaredEncoding(text) === "utf-8";
  return new TextEncoder().encode(isRight ? text : text.replace(DECLARED_ENCODING, "$1UTF-8"));
}

/** UTF-16 if the XML declaration says so, and otherwise UTF-8. */
export function encodeManifestText(text: string): Uint8Array {
  const isUtf16 = /^utf-16(le)?$/.test(declaredEncoding(text));
  return isUtf16 ? packUtf16(`\ufeff${text}`) : encodeManifestUtf8(text);
}
