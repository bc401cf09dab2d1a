import { PekitError } from "../bytes/errors.js";
import { hex } from "../bytes/text.js";
import { type Executable, imageOf } from "../executable/executable.js";
import { imageDigests } from "./digest.js";
import { parseFingerprint } from "./fingerprint.js";
import { Problem, verdict } from "./problem.js";
import type { ExtraData, Signature, Verdict, Verification } from "./results.js";
import { readRoots } from "./roots.js";
import { readSignatures } from "./signatures.js";
import { verifySignature } from "./verify-signature.js";

/** PEM text, or the bytes of a PEM, DER or PKCS #7 file. Each may hold many certificates. */
export type RootSource = string | Uint8Array;

export interface VerifyOptions {
  /** The certificates to trust; none by default. On Node, pass `rootCertificates` of "node:tls". */
  roots?: readonly RootSource[];
  /** Trusts only a signature made with one of these certificates, each given by its SHA-256. */
  signers?: readonly string[];
  /** The time at which to judge a signature that has no trusted time stamp; now by default. */
  time?: Date;
}

function invalid(message: string): PekitError {
  return new PekitError("invalid-argument", message);
}

function checkOptions(options: VerifyOptions): void {
  // A misspelt "signers" would otherwise let every signer through.
  const unknown = Object.keys(options).find((key) => !["roots", "signers", "time"].includes(key));
  if (unknown)
    throw invalid(`unknown option "${unknown}"; the options are roots, signers and time`);
  const { roots = [], signers, time = new Date() } = options;
  if (!Array.isArray(roots)) throw invalid("roots must be an array");
  if (signers !== undefined && !(Array.isArray(signers) && signers.length > 0))
    throw invalid("signers must be an array of at least one SHA-256");
  if (!(time instanceof Date) || Number.isNaN(time.getTime()))
    throw invalid("time must be a valid Date");
}

function readPin(text: string): string {
  const pin = parseFingerprint(String(text));
  if (!pin) throw invalid(`the signer "${text}" is not a SHA-256 of 64 hex digits`);
  return pin;
}

/** Every signature must be intact, and one must be trusted. */
function overall(signatures: readonly Signature[], extraData: readonly ExtraData[]): Verdict {
  const broken = signatures.find(({ integrity }) => integrity === "broken");
  const smuggled = extraData.find(({ severity }) => severity === "error");
  if (smuggled && !broken) {
    const { description, size, offset } = smuggled;
    const message = `The file has ${description} (offset ${hex(offset)}, size ${size})`;
    return verdict(new Problem("extra-data", message), null);
  }
  const deciding =
    broken ??
    signatures.find(({ trust }) => trust === "trusted") ??
    signatures.find(({ reasonCode }) => reasonCode !== "wrong-signer") ??
    signatures[0];
  if (!deciding) return verdict(new Problem("malformed", "There is no signature"), null);
  const { integrity, trust, reasonCode, reason } = deciding;
  const prefix = signatures.length > 1 ? `Signature ${signatures.indexOf(deciding) + 1}: ` : "";
  return { integrity, trust, reasonCode, reason: reason && prefix + reason };
}

/** What a trusted file's verdict does not rest on. Anyone can add a signature or a time stamp. */
function overlooked({ trust, timestamps }: Signature): string[] {
  if (trust !== "trusted") return ["is not trusted; the verdict rests on another"];
  const isIgnored = timestamps.some((stamp) => stamp.trust !== "trusted");
  return isIgnored ? ["has a time stamp that does not count"] : [];
}

/** Checks a file's Authenticode signatures. A bad signature is a result; only bad options, a .res file and failed reads throw. */
export function verify(file: Executable, options: VerifyOptions = {}): Verification {
  checkOptions(options);
  if (file.format === "res")
    throw new PekitError("unsupported-format", "not a PE image: a .res file cannot be signed");
  const pins = options.signers?.map(readPin) ?? null;
  const stored = readSignatures(file);
  if (!stored || stored instanceof Problem) {
    return {
      ...verdict(
        stored ??
          new Problem(
            "unsigned",
            "The file has no embedded signature (catalogues are not checked)",
          ),
        null,
      ),
      integrity: stored ? "broken" : "unsigned",
      pinned: pins && false,
      signatures: [],
      extraData: [],
      warnings: [],
    };
  }

  const { table, budget } = stored;
  const algorithms = stored.signatures.flatMap(({ data }) =>
    data instanceof Problem ? [] : data.digestAlgorithm,
  );
  const context = {
    roots: (options.roots ?? []).flatMap(readRoots),
    now: options.time ?? new Date(),
    digests: imageDigests(imageOf(file), table.offset, algorithms),
    pins,
    budget,
  };
  const verified = stored.signatures.map((each) => verifySignature(each, context));
  const signatures = verified.map(({ signature }) => signature);
  const passengers = verified.flatMap((each) =>
    each.passengers.map(
      ({ bytes, ...rest }): ExtraData => ({
        offset: table.offsetOf(bytes),
        size: bytes.length,
        ...rest,
      }),
    ),
  );
  const extraData = [...table.extraData, ...passengers].sort((a, b) => a.offset - b.offset);
  const result = overall(signatures, extraData);
  const isPinned = signatures.some(({ signer }) => signer && pins?.includes(signer.sha256));
  return {
    ...result,
    pinned: pins && isPinned && result.integrity === "intact",
    signatures,
    extraData,
    warnings: verified.flatMap(({ signature, warnings }, index) =>
      [...warnings, ...(result.trust === "trusted" ? overlooked(signature) : [])].map(
        (warning) => `Signature ${index + 1} ${warning}`,
      ),
    ),
  };
}
