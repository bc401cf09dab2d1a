import { readFileSync } from "node:fs";
import { InvalidArgumentError } from "commander";
import { parseFingerprint } from "../../authenticode/fingerprint.js";
import type { Verification } from "../../authenticode/results.js";
import type { RootSource } from "../../authenticode/verify.js";
import { PekitError } from "../../bytes/errors.js";
import { fromSystemError } from "../../node/system-error.js";
import { FILES_ARGUMENT, JSON_OPTION, type Register, withExamples } from "../command.js";
import { type OutputOptions, reportEachFile } from "../each-file.js";
import { EXIT, raiseExitCode } from "../output.js";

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
async function loadRoots(paths: readonly string[] | undefined): Promise<readonly RootSource[]> {
  if (!paths) return (await import("node:tls")).rootCertificates;
  const { readRoots } = await import("../../authenticode/roots.js");
  return paths.map((path) => {
    try {
      const bytes = readFileSync(path);
      readRoots(bytes);
      return bytes;
    } catch (error) {
      const { code, message } = fromSystemError(error);
      throw new PekitError(code, `--roots ${path}: ${message}`);
    }
  });
}

function passes({ integrity, trust, pinned }: Verification, flags: VerifyFlags): boolean {
  return flags.integrityOnly ? integrity === "intact" && pinned !== false : trust === "trusted";
}

export const registerVerify: Register = (program) => {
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
      (path: string, earlier: string[] = []) => [...earlier, path],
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
      const [{ verify }, { signatureBlocks }, roots] = await Promise.all([
        import("../../authenticode/verify.js"),
        import("../../report/signature.js"),
        loadRoots(flags.roots),
      ]);
      await reportEachFile(paths, { ...flags, alwaysNamed: true }, (file) => {
        const result = verify(file, { roots, signers: flags.signer });
        if (!passes(result, flags)) raiseExitCode(EXIT.checkFailed);
        return { data: result, blocks: () => signatureBlocks(result) };
      });
    });
};
