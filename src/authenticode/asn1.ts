/** A strict view of what asn1js decodes. Whatever is hashed is the file's own bytes, never a re-encoding. */
import { type AsnType, BaseStringBlock, fromBER, ObjectIdentifier, UTCTime } from "asn1js";
import { hexBytes } from "../bytes/text.js";
import { CONSTRUCTED_BIT, END_MARKER_SIZE, invalidEncoding, measureElement } from "./framing.js";
import type { Budget } from "./limits.js";
import { malformed } from "./problem.js";

export const TAG = {
  integer: 0x02,
  bitString: 0x03,
  octetString: 0x04,
  null: 0x05,
  oid: 0x06,
  sequence: 0x30,
  set: 0x31,
  /** Add the number in brackets to these two. */
  primitive: 0x80,
  constructed: 0xa0,
} as const;

const MAX_OID_SIZE = 128;

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, index) => byte === b[index]);
}

export function toBigInt(bytes: Uint8Array): bigint {
  return BigInt(`0x0${hexBytes(bytes)}`);
}

/** Each accessor throws a `Problem` that names `what` if the element is of another type. */
export class Element {
  readonly block: AsnType;
  readonly tag: number;
  /** With the tag and the length. It is a view of the input. */
  readonly bytes: Uint8Array;
  readonly content: Uint8Array;
  readonly children: Element[];
  readonly budget: Budget;

  constructor(block: AsnType, budget: Budget) {
    const { idBlock, lenBlock, valueBlock, valueBeforeDecodeView: bytes } = block;
    const end = bytes.length - (lenBlock.isIndefiniteForm ? END_MARKER_SIZE : 0);
    const members = idBlock.isConstructed && "value" in valueBlock ? valueBlock.value : null;
    this.block = block;
    this.budget = budget;
    this.tag = bytes[0] ?? 0;
    this.bytes = bytes;
    this.content = bytes.subarray(idBlock.blockLength + lenBlock.blockLength, end);
    this.children = Array.isArray(members)
      ? (members as AsnType[]).map((member) => new Element(member, budget))
      : [];
  }

  expect(tag: number, what: string): this {
    if (this.tag !== tag) throw malformed(what);
    return this;
  }

  sequence(what: string, tag: number = TAG.sequence): Members {
    return new Members(this.expect(tag, what).children, what);
  }

  /** The one element inside an explicit tag or a set. */
  only(what: string): Element {
    const [child] = this.children;
    if (!child || this.children.length > 1) throw malformed(what);
    return child;
  }

  oid(what: string): string {
    const { block, content } = this;
    if (!(block instanceof ObjectIdentifier) || content.length > MAX_OID_SIZE)
      throw malformed(what);
    return block.getValue();
  }

  /** BER lets a string come in pieces. */
  octets(what: string): Uint8Array {
    if (this.tag === TAG.octetString) return this.content;
    const { children } = this.expect(TAG.octetString | CONSTRUCTED_BIT, what);
    const joined = new Uint8Array(this.content.length);
    let length = 0;
    for (const piece of children) {
      joined.set(piece.expect(TAG.octetString, what).content, length);
      length += piece.content.length;
    }
    return joined.subarray(0, length);
  }

  /** A bit string of whole bytes. */
  bits(what: string): Uint8Array {
    if (this.tag !== TAG.bitString || this.content[0] !== 0) throw malformed(what);
    return this.content.subarray(1);
  }

  smallInteger(what: string): number {
    const { content } = this.expect(TAG.integer, what);
    if (content.length > 4 || (content[0] ?? 0x80) >= 0x80) throw malformed(what);
    return Number(toBigInt(content));
  }

  /** UTCTime or GeneralizedTime. */
  time(what: string): Date {
    if (!(this.block instanceof UTCTime)) throw malformed(what);
    return validDate(this.block.toDate(), what);
  }

  /** Null if it is no string. */
  text(): string | null {
    return this.block instanceof BaseStringBlock ? this.block.getValue() : null;
  }

  /** Reads it with a class of pkijs. */
  as<T>(Structure: new (parameters: { schema: AsnType }) => T, what: string): T {
    try {
      return new Structure({ schema: this.block });
    } catch {
      throw malformed(what);
    }
  }
}

/** Takes the members of a sequence in order. */
export class Members {
  private readonly elements: readonly Element[];
  private readonly what: string;
  private index: number = 0;

  constructor(elements: readonly Element[], what: string) {
    this.elements = elements;
    this.what = what;
  }

  optional(tag?: number): Element | null {
    const element = this.elements[this.index];
    if (!element || (tag !== undefined && element.tag !== tag)) return null;
    this.index++;
    return element;
  }

  next(tag?: number): Element {
    const element = this.optional(tag);
    if (!element) throw malformed(this.what);
    return element;
  }

  /** A member that nothing reads would be a place to hide data. */
  end(): void {
    if (this.index < this.elements.length) throw malformed(this.what);
  }
}

export function validDate(date: Date, what: string): Date {
  if (Number.isNaN(date.getTime())) throw malformed(what);
  return date;
}

/** The element that the bytes start with. */
export function decodeFirst(bytes: Uint8Array, what: string, budget: Budget): Element {
  const size = measureElement(bytes, what, budget);
  try {
    const { offset, result } = fromBER(bytes.subarray(0, size) as Uint8Array<ArrayBuffer>, {
      maxNodes: size,
      parseEmbedded: false,
      copyInput: false,
    });
    if (offset === size) return new Element(result, budget);
  } catch {
    // asn1js throws on some bad strings and times.
  }
  throw invalidEncoding(what);
}

export function decode(bytes: Uint8Array, what: string, budget: Budget): Element {
  const element = decodeFirst(bytes, what, budget);
  if (element.bytes.length !== bytes.length) throw malformed(what);
  return element;
}
