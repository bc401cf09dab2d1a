/** Reads a file's signatures. Nothing here verifies them. */

import { checkLimit } from "../bytes/budget.js";
import type { HashAlgorithm } from "../bytes/hashes.js";
import { msg } from "../bytes/message.js";
import { attempt, Problem } from "../bytes/problem.js";
import { decodeName, decodeWindows1252 } from "../bytes/text.js";
import type { Executable } from "../executable/executable.js";
import { readHashAlgorithm } from "./algorithms.js";
import { type Element, TAG } from "./asn1.js";
import { decodeBmpString } from "./asn1-values.js";
import { ATTRIBUTE, readSignedData, type SignedData, type Signer, signedValue } from "./cms.js";
import { type Budgets, LIMITS, newBudgets } from "./limits.js";
import { refusal } from "./refusals.js";
import { type CertificateTable, readTable } from "./table.js";

export const NESTED_SIGNATURE = "1.3.6.1.4.1.311.2.4.1";
const INDIRECT_DATA = "1.3.6.1.4.1.311.2.1.4";
const PROGRAM_INFORMATION = "1.3.6.1.4.1.311.2.1.12";
/** SPC_PE_IMAGE_DATA, and the OID that some EFI signing tools write in its place. */
const PE_IMAGE_TYPES: readonly string[] = ["1.3.6.1.4.1.311.2.1.15", "1.3.6.1.4.1.311.2.1.21"];

export interface ImageSignature extends SignedData {
  digestAlgorithm: HashAlgorithm;
  signedDigest: Uint8Array;
}

export interface StoredSignature {
  offset: number;
  nestedIn: number | null;
  data: ImageSignature | Problem;
}

export interface StoredSignatures {
  table: CertificateTable;
  signatures: StoredSignature[];
  budgets: Budgets;
}

/** What a signer says about the program and the time. */
export interface Claims {
  programName: string | null;
  programUrl: string | null;
  signingTime: Date | null;
}

function readImageSignature(element: Element): ImageSignature {
  const what = msg`signed content`;
  const data = readSignedData(element);
  const foreign = refusal("malformed", msg`The signature is not one for a PE file`);
  if (data.contentType !== INDIRECT_DATA) throw foreign;
  const members = data.content.sequence(what);
  // The signature of a script or a cabinet vouches for other bytes, whatever its digest.
  if (!PE_IMAGE_TYPES.includes(members.next().sequence(what).next().oid(what))) throw foreign;
  const digestInfo = members.next().sequence(what);
  const digestAlgorithm = readHashAlgorithm(digestInfo.next());
  const signedDigest = digestInfo.next(TAG.octetString).content;
  digestInfo.end();
  members.end();
  return { ...data, digestAlgorithm, signedDigest };
}

/** Null for an unsigned file, and a problem where no signature can be reached. */
export function readSignatures(file: Executable): StoredSignatures | Problem | null {
  return attempt(() => {
    const budgets = newBudgets();
    const table = readTable(file, budgets);
    if (!table) return null;
    const signatures: StoredSignature[] = [];
    const add = (
      offset: number,
      content: Element | Problem,
      nestedIn: number | null,
      depth: number,
    ): void => {
      budgets.signatures.spend();
      checkLimit(LIMITS.nesting, depth);
      const data =
        content instanceof Problem ? content : attempt(() => readImageSignature(content));
      const index = signatures.push({ offset, nestedIn, data }) - 1;
      if (data instanceof Problem) return;
      for (const { oid, values } of data.signer.unsignedAttributes) {
        if (oid !== NESTED_SIGNATURE) continue;
        for (const value of values) add(table.offsetOf(value.bytes), value, index, depth + 1);
      }
    };
    for (const { offset, content } of table.entries) add(offset, content, null, 0);
    return { table, signatures, budgets };
  });
}

/** SpcString: [0] is big-endian UTF-16, and [1] is ASCII. */
function readProgramName({ tag, content }: Element): string {
  // It should be ASCII, but osslsigncode puts UTF-8 there.
  if (tag !== TAG.primitive) return decodeName(content);
  return decodeBmpString(content);
}

/** They decide nothing, so one that cannot be read is left out. */
export function readClaims(signer: Signer): Claims {
  const leniently = <T>(read: () => T | undefined): T | null => {
    const value = attempt(read);
    return value instanceof Problem ? null : (value ?? null);
  };
  const program = leniently(() => signedValue(signer, PROGRAM_INFORMATION)?.children);
  const [name, link] = [0, 1].map(
    (index) => program?.find(({ tag }) => tag === TAG.constructed + index)?.children[0],
  );
  return {
    programName: (name && readProgramName(name)) || null,
    programUrl: (link?.tag === TAG.primitive && decodeWindows1252(link.content).trim()) || null,
    signingTime: leniently(() =>
      signedValue(signer, ATTRIBUTE.signingTime)?.time(msg`signing time`),
    ),
  };
}
