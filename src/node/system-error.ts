import { PekitError } from "../bytes/errors.js";

const CAUSES: Readonly<Record<string, readonly [code: string, message: string]>> = {
  ENOENT: ["not-found", "no such file or folder"],
  ENOTDIR: ["not-found", "a part of the path is not a folder"],
  EACCES: ["permission-denied", "permission denied"],
  EPERM: ["permission-denied", "permission denied"],
  EROFS: ["permission-denied", "the file system is read-only"],
  EISDIR: ["not-a-file", "it is a folder, not a file"],
  ENXIO: ["not-a-file", "it is a socket or a device, not a file"],
  ELOOP: ["io-error", "its symbolic links form a loop"],
  ENAMETOOLONG: ["io-error", "the name is too long"],
  EBUSY: ["io-error", "another program has the file locked"],
  ENOSPC: ["io-error", "the disk is full"],
  EPIPE: ["io-error", "the program that reads it has closed the pipe"],
  EMFILE: ["io-error", "too many files are open"],
};

/** The `code` of an error that Node threw, such as "ENOENT". */
export function systemCode(error: unknown): string | null {
  return error instanceof Error && "code" in error && typeof error.code === "string"
    ? error.code
    : null;
}

/** Turns an error of the operating system into pekit's, in plain words. */
export function fromSystemError(error: unknown): PekitError {
  if (error instanceof PekitError) return error;
  const system = systemCode(error) ?? "";
  const fallback = system.startsWith("ERR_INVALID_ARG") ? "invalid-argument" : "io-error";
  const [code, message] = CAUSES[system] ?? [
    fallback,
    error instanceof Error ? error.message : String(error),
  ];
  return new PekitError(code, message, { cause: error });
}

export function cannotWrite(path: string, error: unknown): PekitError {
  const { code, message } = fromSystemError(error);
  return new PekitError(code, `cannot write ${path}: ${message}`, { cause: error });
}
