import { readFileSync } from "node:fs";
import { InvalidArgumentError } from "commander";
import { parseFingerprint } from "../../authenticode/fingerprint.js";
import type { Judged } from "../../authenticode/refusals.js";
import type { Verification } from "../../authenticode/results.js";
import { readRoots, rootsIn, soundRoots, type TrustedRoots } from "../../authenticode/roots.js";
import { judgeFile } from "../../authenticode/verify.js";
import { PekitError } from "../../bytes/errors.js";
import { fromSystemError } from "../../node/system-error.js";
import type { FileFields } from "../../report/json.js";
import { signatureBlocks } from "../../report/signature.js";
import { collect, FILES_ARGUMENT, JSON_OPTION, type Register, withExamples } from "../command.js";
import { type OutputOptions, reportEachFile } from "../io/each-file.js";
import { EXIT, raiseExitCode } from "../io/output.js";

interface VerifyFlags extends OutputOptions {
  roots?: string[];
  signer?: string[];
  integrityOnly?: boolean;
}

function addSigner(text: string, earlier: string[] = []): string[] {
  const pin = parseFingerprint(text);
  if (pin) return [...earlier, pin];
  throw new InvalidArgumentError(
    "Give the certificate's SHA-256 (64 hex digits), as pekit verify prints it; Windows' thumbprint is a SHA-1.",
  );
}

/** Reads them before any file, so that a bad list is an error of its own and never a verdict. */
function loadRoots(paths: readonly string[] | undefined): TrustedRoots {
  if (!paths) return soundRoots(process.getBuiltinModule("node:tls").rootCertificates);
  const sources = paths.map((path) => {
    try {
      const bytes = readFileSync(path);
      readRoots(bytes);
      return bytes;
    } catch (error) {
      const { code, message } = fromSystemError(error);
      throw new PekitError(code, `--roots ${path}: ${message}`);
    }
  });
  return rootsIn(sources);
}

function passes({ integrity, trust, pinned }: Judged<Verification>, flags: VerifyFlags): boolean {
  return flags.integrityOnly ? integrity === "intact" && pinned !== false : trust === "trusted";
}

export type Output = FileFields & Verification;

export const register: Register = (program) => {
  withExamples(
    program.command("verify"),
    "pekit verify app.exe",
    "pekit verify --roots company-root.pem dist/*.exe",
    "pekit verify --integrity-only --signer SHA256 app.exe",
  )
    .description("check that a file's Authenticode signature is intact and trusted")
    .argument(...FILES_ARGUMENT)
    .option(
      "--roots <file>",
      "trust these certificates (PEM or DER) in place of Node's list; may be repeated",
      collect,
    )
    .option(
      "--signer <sha256>",
      "also require a signature made with this certificate; repeat it to allow several",
      addSigner,
    )
    .option("--integrity-only", "pass if the signature is intact, whether trusted or not")
    .option(...JSON_OPTION)
    .addHelpText("after", "\nRevocation and catalogue signatures are not checked.")
    .action(async (paths: string[], flags: VerifyFlags) => {
      const roots = loadRoots(flags.roots);
      await reportEachFile(paths, { ...flags, alwaysNamed: true }, (file) => {
        const result = judgeFile(file, { roots, signers: flags.signer });
        if (!passes(result, flags)) raiseExitCode(EXIT.checkFailed);
        return { data: result, blocks: () => signatureBlocks(result) };
      });
    });
};
