/** The contents of the ASN.1 types that certificates hold. Each decoder gives null for a value that is not valid. */
import { decodeUtf8, decodeUtf16 } from "../bytes/text.js";

const MAX_OID_SIZE = 128;
const MORE = 0x80;
const TIME = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(?:(\d\d)(?:[.,](\d+))?)?(?:Z|([+-]\d\d)(\d\d)?)?$/;
const UTF8_STRING = 0x0c;
const UNIVERSAL_STRING = 0x1c;
const BMP_STRING = 0x1e;
/** NumericString to GeneralString, with the two kinds of time, and CHARACTER STRING. */
const BYTE_STRINGS: readonly number[] = [
  0x12, 0x13, 0x14, 0x15, 0x16, 0x17, 0x18, 0x19, 0x1a, 0x1b, 0x1d,
];

function decodeLatin1(bytes: Uint8Array): string {
  return bytes.reduce((text, byte) => text + String.fromCharCode(byte), "");
}

export function decodeOid(content: Uint8Array): string | null {
  if (content.length > MAX_OID_SIZE || (content.at(-1) ?? MORE) >= MORE) return null;
  const arcs: bigint[] = [];
  let arc = 0n;
  for (const byte of content) {
    // A leading zero would give one identifier two encodings.
    if (byte === MORE && arc === 0n) return null;
    arc = (arc << 7n) | BigInt(byte % MORE);
    if (byte >= MORE) continue;
    arcs.push(arc);
    arc = 0n;
  }
  // The first number holds two arcs.
  const first = arcs[0] as bigint;
  const top = first < 80n ? first / 40n : 2n;
  return arcs.toSpliced(0, 1, top, first - top * 40n).join(".");
}

export function encodeOid(oid: string): Uint8Array {
  const [top = 0, second = 0, ...rest] = oid.split(".").map(Number);
  const digitsOf = (arc: number, mark: number): number[] => [
    ...(arc < MORE ? [] : digitsOf(Math.floor(arc / MORE), MORE)),
    mark | (arc % MORE),
  ];
  return Uint8Array.from([top * 40 + second, ...rest].flatMap((arc) => digitsOf(arc, 0)));
}

/** UTCTime has two digits for the years from 1950 to 2049. */
export function decodeTime(content: Uint8Array, isUtcTime: boolean): Date | null {
  const text = decodeLatin1(content);
  const century = text < "50" ? "20" : "19";
  const match = TIME.exec(isUtcTime ? century + text : text);
  if (!match) return null;
  const [
    ,
    year,
    month,
    day,
    hour,
    minute,
    second = "00",
    fraction = "",
    zone = "+00",
    zoneMinute = "00",
  ] = match;
  const local = `${year}-${month}-${day}T${hour}:${minute}:${second}.${fraction.padEnd(3, "0").slice(0, 3)}`;
  // Date takes 30 February for a day in March.
  if (new Date(`${local}Z`).toJSON() !== `${local}Z`) return null;
  const time = new Date(`${local}${zone}:${zoneMinute}`);
  return Number.isNaN(time.getTime()) ? null : time;
}

/** Big-endian UTF-16. */
export function decodeBmpString(content: Uint8Array): string {
  return decodeUtf16(content.map((_, at) => content[at ^ 1] ?? 0));
}

function decodeUtf32(content: Uint8Array): string {
  const view = new DataView(content.buffer, content.byteOffset, content.length);
  const points = Array.from({ length: content.length >> 2 }, (_, index) =>
    view.getUint32(4 * index),
  );
  return points.map((point) => String.fromCodePoint(point > 0x10ffff ? 0xfffd : point)).join("");
}

/** Null if the tag is not a string's. */
export function decodeString(tag: number, content: Uint8Array): string | null {
  if (tag === UTF8_STRING) return decodeUtf8(content) ?? decodeLatin1(content);
  if (tag === BMP_STRING) return decodeBmpString(content);
  if (tag === UNIVERSAL_STRING) return decodeUtf32(content);
  return BYTE_STRINGS.includes(tag) ? decodeLatin1(content) : null;
}
