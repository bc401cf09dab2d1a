/** A certificate's SHA-256 as tools print it, in lower case without separators. Null for other text. */
export function parseFingerprint(text: string): string | null {
  // Windows' certificate dialog puts a direction mark before the digits.
  const digits = text.replace(/^\s*sha-?256( fingerprint)?[=:]|[\s:\u200e]/gi, "").toLowerCase();
  return /^[\da-f]{64}$/.test(digits) ? digits : null;
}
