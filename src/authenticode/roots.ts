/** Reads trusted certificates in the forms that tools save them in. */
import { PekitError } from "../bytes/errors.js";
import { decode, decodeFirst, type Element, TAG } from "./asn1.js";
import { type Certificate, readCertificate } from "./certificate.js";
import { openSignedData } from "./cms.js";
import { Budget } from "./limits.js";
import { attempt, Problem } from "./problem.js";

const PEM_BLOCK = /-----BEGIN ((?:X509 )?CERTIFICATE|PKCS7)-----([^-]*)(-----END \1-----)?/g;
const BARE_BASE64 = /^\s*MI[A-Za-z\d+/=\s]+$/;
const MAX_CACHED = 1024;

/** The same list of roots comes with every file, and reading it costs more than the rest. */
const cache = new Map<string, Certificate[]>();

function certificatesIn(element: Element): Certificate[] {
  if (element.children[0]?.tag !== TAG.oid) return [readCertificate(element)];
  const members = openSignedData(element);
  members.next(TAG.set);
  members.next(TAG.sequence);
  const certificates = members.optional(TAG.constructed)?.children ?? [];
  members.optional(TAG.constructed + 1);
  // Whoever makes a signature chooses the certificates in it.
  if (members.next(TAG.set).children.length > 0)
    throw new Problem("malformed", "It is a signature, not a list of certificates");
  return certificates.map(readCertificate);
}

function readDer(bytes: Uint8Array): Certificate[] {
  const lists: Certificate[][] = [];
  // Some downloads end in a line break.
  for (let rest = bytes; rest.some((byte) => byte > 0x20); ) {
    const element = decodeFirst(rest, "certificate", new Budget());
    lists.push(certificatesIn(element));
    rest = rest.subarray(element.bytes.length);
  }
  return lists.flat();
}

function readBase64(text: string): Certificate[] {
  let binary: string;
  try {
    binary = atob(text.replace(/\s/g, ""));
  } catch {
    throw new Problem("malformed", "Its Base64 text is damaged");
  }
  const bytes = Uint8Array.from(binary, (character) => character.charCodeAt(0));
  return certificatesIn(decode(bytes, "certificate", new Budget()));
}

function invalidRoots(message: string): PekitError {
  return new PekitError("invalid-roots", message);
}

function orRefuse(what: string, read: () => Certificate[]): Certificate[] {
  const result = attempt(read);
  if (!(result instanceof Problem)) return result;
  throw invalidRoots(`${what} cannot be read. ${result.message}`);
}

function readText(text: string): Certificate[] {
  if (BARE_BASE64.test(text)) return orRefuse("the certificate", () => readBase64(text));
  // Such a block can say that its certificate is to be rejected.
  if (text.includes("-----BEGIN TRUSTED CERTIFICATE-----"))
    throw invalidRoots('OpenSSL\'s "TRUSTED CERTIFICATE" form is not read; use plain certificates');
  const uncommented = text.replace(/^[ \t]*#.*/gm, "");
  return [...uncommented.matchAll(PEM_BLOCK)].flatMap(([, , body = "", end], index) =>
    orRefuse(`certificate ${index + 1}`, () => {
      if (!end) throw new Problem("malformed", "Its END line is missing");
      return readBase64(body);
    }),
  );
}

/** Windows PowerShell writes UTF-16. */
function decodeText(bytes: Uint8Array): string {
  const isBig = bytes[0] === 0xfe || bytes[0] === 0;
  const isLittle = bytes[0] === 0xff || bytes[1] === 0;
  return new TextDecoder(isBig ? "utf-16be" : isLittle ? "utf-16le" : "utf-8").decode(bytes);
}

function readBytes(bytes: Uint8Array): Certificate[] {
  const isDer = bytes[0] === TAG.sequence && (bytes[1] ?? 0) >= 0x80 && (bytes[1] ?? 0) <= 0x84;
  if (!isDer) return readCachedText(decodeText(bytes));
  return orRefuse("the DER data", () => readDer(Uint8Array.from(bytes)));
}

function readCachedText(text: string): Certificate[] {
  const certificates = cache.get(text) ?? readText(text);
  if (cache.size >= MAX_CACHED) cache.clear();
  cache.set(text, certificates);
  return certificates;
}

/** Throws a `PekitError` if there is no certificate, or one is damaged. */
export function readRoots(source: string | Uint8Array): Certificate[] {
  if (typeof source !== "string" && !ArrayBuffer.isView(source))
    throw new PekitError("invalid-argument", "each root must be a string or a Uint8Array");
  const certificates = typeof source === "string" ? readCachedText(source) : readBytes(source);
  if (certificates.length === 0)
    throw invalidRoots("no certificate was found; roots must be in PEM, DER or PKCS #7 form");
  return certificates;
}
