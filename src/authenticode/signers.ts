import { Problem } from "../bytes/problem.js";
import type { Executable } from "../executable/executable.js";
import { checkFile } from "../executable/executable.js";
import { summarizeCertificate } from "./certificate.js";
import type { CertificateSummary } from "./results.js";
import { readSignatures } from "./signatures.js";

/**
 * The certificate that each readable signature names, nested ones included.
 * Nothing is verified: anyone can copy a signature into a file.
 */
export function readSigners(file: Executable): CertificateSummary[] {
  const stored = readSignatures(checkFile(file, "readSigners"));
  if (!stored || stored instanceof Problem) return [];
  return stored.signatures.flatMap(({ data }) =>
    data instanceof Problem ? [] : summarizeCertificate(data.signer.certificate),
  );
}
