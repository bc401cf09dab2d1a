import { msg } from "../bytes/message.js";
import { decode, type Element, TAG } from "./asn1.js";
import { type Name, readName } from "./names.js";
import { malformed } from "./refusals.js";

/** What a certificate's extensions allow. Null means that the extension is absent. */
export interface Extensions {
  isCa: boolean | null;
  /** How many CAs may lie between this one and a signer. */
  pathLength: number;
  /** The first byte of the key usage bits. */
  keyUsage: number | null;
  purposes: string[] | null;
  keyId: Uint8Array | null;
  permittedNames: Name[];
  excludedNames: Name[];
  /** The OID of a critical extension that pekit cannot honour. */
  unknownCritical: string | null;
}

export const KEY_USAGE = { digitalSignature: 0x80, nonRepudiation: 0x40, certificates: 0x04 };

const WHAT = msg`certificate extension`;
const DIRECTORY_NAME = TAG.constructed + 4;

/** Alternative names are never shown, and any policy is accepted. */
const WITHOUT_EFFECT: readonly string[] = ["2.5.29.17", "2.5.29.32"];

function readSubtrees(subtrees: Element | null): Name[] {
  return (subtrees?.children ?? [])
    .map((subtree) => subtree.sequence(WHAT).next())
    .filter(({ tag }) => tag === DIRECTORY_NAME)
    .map((base) => readName(base.only(WHAT)));
}

const READERS: Readonly<Record<string, (value: Element) => Partial<Extensions>>> = {
  "2.5.29.14": (value) => ({ keyId: value.octets(WHAT) }),
  "2.5.29.15": (value) => ({ keyUsage: value.expect(TAG.bitString, WHAT).content[1] ?? 0 }),
  "2.5.29.19": (value) => {
    const members = value.sequence(WHAT);
    const isCa = members.optional(TAG.boolean)?.boolean(WHAT) ?? false;
    const length = members.optional(TAG.integer);
    members.end();
    // No chain is as long as a number of four bytes.
    const isLimit = length && length.content.length < 4;
    return { isCa, pathLength: isLimit ? length.smallInteger(WHAT) : Infinity };
  },
  "2.5.29.30": (value) => {
    const members = value.sequence(WHAT);
    const permittedNames = readSubtrees(members.optional(TAG.constructed));
    const excludedNames = readSubtrees(members.optional(TAG.constructed + 1));
    members.end();
    return { permittedNames, excludedNames };
  },
  "2.5.29.37": (value) => ({
    purposes: value.expect(TAG.sequence, WHAT).children.map((purpose) => purpose.oid(WHAT)),
  }),
};

export function readExtensions(list: Element | null): Extensions {
  const extensions: Extensions = {
    isCa: null,
    pathLength: Infinity,
    keyUsage: null,
    purposes: null,
    keyId: null,
    permittedNames: [],
    excludedNames: [],
    unknownCritical: null,
  };
  const seen = new Set<string>();
  for (const element of list?.expect(TAG.sequence, WHAT).children ?? []) {
    const members = element.sequence(WHAT);
    const oid = members.next().oid(WHAT);
    const critical = members.optional(TAG.boolean)?.boolean(WHAT) ?? false;
    const encoded = members.next().octets(WHAT);
    members.end();
    const read = READERS[oid];
    if (read) {
      // Two programs could each believe a different copy.
      if (seen.has(oid)) throw malformed(WHAT);
      seen.add(oid);
      const value = decode(encoded, WHAT, element.budgets);
      Object.assign(extensions, read(value));
    } else if (critical && !WITHOUT_EFFECT.includes(oid)) extensions.unknownCritical = oid;
  }
  return extensions;
}
