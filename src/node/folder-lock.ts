/** Makes "check that a file is unchanged, then replace it" one step for all pekit processes. */
import { closeSync, lstatSync, openSync, rmSync } from "node:fs";
import { join } from "node:path";
import { pause } from "./stream-source.js";
import { systemCode } from "./system-error.js";

const LOCK_NAME = ".pekit.lock";
/** A lock is held for a few system calls, so one this old was left by a process that was killed. */
const STALE_MILLISECONDS = 5000;

/** False if the folder cannot be locked, which is no reason to refuse the write. */
function lock(path: string): boolean {
  for (;;) {
    try {
      closeSync(openSync(path, "wx"));
      return true;
    } catch (error) {
      if (systemCode(error) !== "EEXIST") return false;
    }
    try {
      const made = lstatSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
      if (Math.abs(Date.now() - made) > STALE_MILLISECONDS) rmSync(path, { force: true });
      else pause();
    } catch {
      return false;
    }
  }
}

export function withFoldersLocked(folders: readonly string[], action: () => void): void {
  // In one order, so that two processes never wait for each other.
  const paths = [...new Set(folders)].sort().map((folder) => join(folder, LOCK_NAME));
  const held = paths.filter(lock);
  try {
    action();
  } finally {
    for (const path of held) rmSync(path, { force: true });
  }
}
