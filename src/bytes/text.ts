import { getU16, setU16 } from "./words.js";

// Node 20's TextDecoder gets this range of Windows-1252 wrong.
const WINDOWS_1252_HIGH = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** Text is made many units at a time, which is far faster. Engines limit the number of arguments. */
const UNITS_PER_CALL = 4096;

let strictUtf8: TextDecoder | undefined;
let singleByte: TextDecoder | undefined;

export function decodeWindows1252(bytes: Uint8Array): string {
  const wide = new Uint8Array(2 * bytes.length);
  bytes.forEach((byte, index) => {
    const unit = byte >= 0x80 && byte < 0xa0 ? WINDOWS_1252_HIGH.charCodeAt(byte - 0x80) : byte;
    setU16(wide, 2 * index, unit);
  });
  return decodeUtf16(wide);
}

/** A character for each byte, fast. Only the ASCII ones are sure to be right. */
export function decodeAsciiRuns(bytes: Uint8Array): string {
  // Node's TextDecoder goes by way of UTF-8, which takes 20 times as long.
  const text = globalThis.Buffer?.from(bytes.buffer, bytes.byteOffset, bytes.length).toString(
    "latin1",
  );
  if (text !== undefined) return text;
  singleByte ??= new TextDecoder("latin1");
  return singleByte.decode(bytes);
}

/** Null if the bytes are not valid UTF-8. */
export function decodeUtf8(bytes: Uint8Array): string | null {
  try {
    strictUtf8 ??= new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
    return strictUtf8.decode(bytes);
  } catch {
    return null;
  }
}

/** Names in a PE file carry no label: they are UTF-8 if they can be, else a legacy code page. */
export function decodeName(bytes: Uint8Array): string {
  if (bytes.every((byte) => byte < 0x80)) return decodeAsciiRuns(bytes);
  return decodeUtf8(bytes) ?? decodeWindows1252(bytes);
}

/** The name in a fixed-size field, which ends at a NUL unless it fills the field. */
export function decodePadded(
  bytes: Uint8Array,
  at: number = 0,
  size: number = bytes.length,
): string {
  let end = at;
  let ascii = "";
  for (let byte = bytes[end]; byte && end < at + size; byte = bytes[++end]) {
    if (byte < 0x80) ascii += String.fromCharCode(byte);
  }
  return ascii.length === end - at ? ascii : decodeName(bytes.subarray(at, end));
}

/** Keeps lone surrogates, so that text written back is the text that was read. */
export function decodeUtf16(
  bytes: Uint8Array,
  start: number = 0,
  end: number = bytes.length,
): string {
  let text = "";
  for (let at = start; at + 1 < end; ) {
    const units: number[] = [];
    for (; at + 1 < end && units.length < UNITS_PER_CALL; at += 2) units.push(getU16(bytes, at));
    text += String.fromCharCode.apply(null, units);
  }
  return text;
}

/** Where the UTF-16 text at `start` ends: at a NUL, or after the last whole unit. */
export function endOfUtf16(bytes: Uint8Array, start: number): number {
  let end = start;
  while (end + 1 < bytes.length && (bytes[end] !== 0 || bytes[end + 1] !== 0)) end += 2;
  return end;
}

/** Whether the bytes at `at` spell `magic`, a byte per character. */
export function hasMagic(bytes: Uint8Array, magic: string, at: number = 0): boolean {
  for (let index = 0; index < magic.length; index++) {
    if (bytes[at + index] !== magic.charCodeAt(index)) return false;
  }
  return true;
}

/** Where the bytes first spell `magic`, or -1. */
export function findMagic(bytes: Uint8Array, magic: string): number {
  const first = magic.charCodeAt(0);
  let at = bytes.indexOf(first);
  while (at >= 0 && !hasMagic(bytes, magic, at)) at = bytes.indexOf(first, at + 1);
  return at;
}

export function hex(value: number | bigint): string {
  return `0x${value.toString(16)}`;
}

const HEX_DIGITS = "0123456789abcdef";

export function hexBytes(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at] as number;
    text += HEX_DIGITS.charAt(byte >> 4) + HEX_DIGITS.charAt(byte & 15);
  }
  return text;
}

/** A GUID as Windows prints it: the first three groups are stored little-endian. */
export function formatGuid(bytes: Uint8Array): string {
  const groups = [
    [3, 2, 1, 0],
    [5, 4],
    [7, 6],
    [8, 9],
    [10, 11, 12, 13, 14, 15],
  ];
  return groups
    .map((group) => hexBytes(Uint8Array.from(group, (index) => bytes[index] ?? 0)))
    .join("-")
    .toUpperCase();
}
