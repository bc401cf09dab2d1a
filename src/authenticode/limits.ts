import { Problem } from "./problem.js";

/** Bounds for one file, each with the words that name it. docs/signatures.md lists them. */
const LIMITS = {
  tableSize: [16 * 1024 * 1024, "bytes in the certificate table"],
  entries: [16, "entries in the certificate table"],
  signatures: [16, "signatures"],
  nesting: [4, "levels of nested signatures"],
  timestamps: [32, "time stamps"],
  certificates: [256, "certificates"],
  certificateSize: [64 * 1024, "bytes in a certificate"],
  elements: [100_000, "ASN.1 elements"],
  valueSize: [64 * 1024, "bytes in an ASN.1 name, number or key"],
  depth: [64, "levels of ASN.1 nesting"],
  chainLength: [10, "certificates in a chain"],
  chainSteps: [256, "steps of chain building"],
  modulusBits: [16_384, "bits in an RSA modulus"],
  exponentBits: [64, "bits in an RSA exponent"],
} as const;

type Limit = keyof typeof LIMITS;

export function checkLimit(limit: Limit, count: number): void {
  const [most, what] = LIMITS[limit];
  if (count > most) throw new Problem("limit-exceeded", `The limit of ${most} ${what} was passed`);
}

/** Counts what one file has used, over all of its signatures. */
export class Budget {
  private readonly spent: Map<Limit, number> = new Map();

  spend(limit: Limit, count: number = 1): void {
    const total = (this.spent.get(limit) ?? 0) + count;
    this.spent.set(limit, total);
    checkLimit(limit, total);
  }
}
