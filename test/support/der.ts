/** Writes DER, with none of the code that pekit reads it with. */
import { bytes } from "./assemble.js";

export function tlv(tag: number, ...pieces: Parameters<typeof bytes>) {
  const content = bytes(...pieces);
  const digits = [];
  for (let rest = content.length; rest > 0; rest >>= 8) digits.unshift(rest & 0xff);
  const length = content.length < 0x80 ? [content.length] : [0x80 + digits.length, ...digits];
  return bytes([tag], length, content);
}

export const sequence = (...members: Uint8Array[]) => tlv(0x30, ...members);
export const set = (...members: Uint8Array[]) => tlv(0x31, ...members);
export const tagged = (number: number, ...members: Uint8Array[]) => tlv(0xa0 + number, ...members);
export const octets = (content: Uint8Array) => tlv(0x04, content);
export const bitString = (content: Uint8Array) => tlv(0x03, [0], content);
export const utf8 = (text: string) => tlv(0x0c, Buffer.from(text));
export const NULL = tlv(0x05);
export const TRUE = tlv(0x01, [0xff]);

export function integer(value: number | bigint) {
  const digits = value.toString(16);
  const content = Buffer.from(digits.length % 2 ? `0${digits}` : digits, "hex");
  return tlv(0x02, content[0] >= 0x80 ? [0] : [], content);
}

export function oid(text: string) {
  const [first, second, ...rest] = text.split(".").map(Number);
  const arcs = [first * 40 + second, ...rest].map((arc) => {
    const digits = [arc & 0x7f];
    for (let high = arc >> 7; high > 0; high >>= 7) digits.unshift(0x80 | (high & 0x7f));
    return digits;
  });
  return tlv(0x06, ...arcs);
}

const digitsOf = (date: string) =>
  `${new Date(date).toISOString().replace(/\D/g, "").slice(0, 14)}Z`;
export const generalizedTime = (date: string) => tlv(0x18, digitsOf(date));
export const time = (date: string) =>
  date < "2050" ? tlv(0x17, digitsOf(date).slice(2)) : generalizedTime(date);
