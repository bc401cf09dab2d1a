/** Writing the files that `extract` and `icon` make. */
import { randomBytes } from "node:crypto";
import { closeSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { PekitError } from "../bytes/errors.js";
import { fromSystemError, systemCode } from "../node/system-error.js";

export function makeFolder(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (error) {
    if (systemCode(error) === "EEXIST")
      throw new PekitError("not-a-folder", "it is a file, not a folder");
    throw fromSystemError(error);
  }
}

function create(path: string, pieces: Iterable<Uint8Array>): void {
  const descriptor = openSync(path, "wx");
  try {
    try {
      for (const piece of pieces) writeFileSync(descriptor, piece);
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    rmSync(path, { force: true });
    throw error;
  }
}

/**
 * Never writes into what is already at the path, since a link there could lead anywhere: with
 * `force`, a whole new file takes its name. A failure leaves no partial file.
 */
export function saveFile(path: string, pieces: Iterable<Uint8Array>, force: boolean): void {
  const fresh = force ? join(dirname(path), `.pekit-${randomBytes(8).toString("hex")}`) : path;
  try {
    create(fresh, pieces);
    if (force) renameSync(fresh, path);
  } catch (error) {
    if (force && error instanceof Error && "dest" in error) rmSync(fresh, { force: true });
    if (systemCode(error) === "EEXIST")
      throw new PekitError("exists", "it exists; use --force to replace it");
    throw fromSystemError(error);
  }
}
