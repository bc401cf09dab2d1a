/** Writes files beside their places, and only then renames them: a failure leaves the old ones whole. */
import {
  closeSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
  type Stats,
  statSync,
  writeSync,
} from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { setImmediate, setTimeout } from "node:timers/promises";
import { PekitError } from "../bytes/errors.js";
import type { Result } from "../edit/result.js";
import { fromSystemError, systemCode } from "./system-error.js";

const MAX_LINKS = 40;
const PERMISSIONS = 0o7777;
/** Windows' virus scanner and indexer hold a new file for a moment. */
const RENAME_DELAYS = process.platform === "win32" ? [10, 50, 200, 700] : [];

const unfinished: Set<Replacement> = new Set();

/** For a signal handler: removes the temporary files of every write that is under way. */
export function abandonReplacements(): void {
  for (const replacement of unfinished) replacement.abandon();
}

/** The file that a path leads to, which need not exist yet, even behind a symbolic link. */
export function realTarget(path: string): string {
  let target = resolve(path);
  for (let links = 0; links < MAX_LINKS; links++) {
    try {
      return realpathSync.native(target);
    } catch {
      try {
        target = resolve(realpathSync(dirname(target)), readlinkSync(target));
      } catch {
        return target;
      }
    }
  }
  throw new PekitError("io-error", "its symbolic links form a loop");
}

function writeAll(descriptor: number, bytes: Uint8Array, offset: number | null): void {
  for (let done = 0; done < bytes.length; )
    done += writeSync(
      descriptor,
      bytes,
      done,
      bytes.length - done,
      offset === null ? null : offset + done,
    );
}

function ignoringFailure(action: () => void): void {
  try {
    action();
  } catch {
    // Each caller can do without it.
  }
}

function inherit(descriptor: number, { uid, gid, mode }: Stats): void {
  // Only root may give a file away, and some file systems have no modes.
  ignoringFailure(() => fchownSync(descriptor, uid, gid));
  ignoringFailure(() => fchmodSync(descriptor, mode & PERMISSIONS));
}

function cannotWrite(path: string, error: unknown): PekitError {
  const { code, message } = fromSystemError(error);
  return new PekitError(code, `cannot write ${path}: ${message}`, { cause: error });
}

async function rename(from: string, to: string): Promise<void> {
  for (const delay of RENAME_DELAYS) {
    try {
      return renameSync(from, to);
    } catch (error) {
      if (!["EPERM", "EACCES", "EBUSY"].includes(systemCode(error) ?? "")) throw error;
      await setTimeout(delay);
    }
  }
  renameSync(from, to);
}

interface Staged {
  path: string;
  temporary: string;
  target: string;
  /** The file that it replaces, as it was then. */
  old: Stats | undefined;
}

/** Two edits of one file at once would otherwise lose the first without a word. */
function checkUntouched({ path, target, old }: Staged): void {
  const now = old && statSync(target, { throwIfNoEntry: false });
  if (now && (now.ino !== old.ino || now.mtimeMs !== old.mtimeMs))
    throw new PekitError("io-error", `cannot write ${path}: something else changed it meanwhile`);
}

export class Replacement {
  private readonly staged: Staged[] = [];
  private readonly newFolders: string[] = [];

  /** Makes a folder, which `abandon` removes again. */
  makeFolder(path: string): void {
    const missing: string[] = [];
    try {
      for (
        let at = resolve(path);
        !statSync(at, { throwIfNoEntry: false }) && at !== dirname(at);
        at = dirname(at)
      )
        missing.push(at);
      mkdirSync(path, { recursive: true });
    } catch (error) {
      throw cannotWrite(path, error);
    }
    this.newFolders.unshift(...missing);
  }

  /** A file that is there keeps its mode and owner. A new one gets the mode of `modelPath`. */
  stage(path: string, content: Result, modelPath: string | null = null): void {
    unfinished.add(this);
    let descriptor: number | undefined;
    try {
      const old = statSync(path, { throwIfNoEntry: false });
      if (old && !old.isFile()) {
        // A device or a pipe cannot be replaced, only written to.
        descriptor = openSync(path, "w");
        for (const chunk of content.chunks()) writeAll(descriptor, chunk, null);
      } else {
        const target = realTarget(path);
        const unique = Math.random().toString(36).slice(2, 10);
        const temporary = join(dirname(target), `.${basename(target).slice(0, 48)}.${unique}.tmp`);
        const model = old ?? (modelPath === null ? undefined : statSync(modelPath));
        const file = openSync(temporary, "wx", (model?.mode ?? 0o666) & 0o777);
        descriptor = file;
        this.staged.push({ path, temporary, target, old });
        content.writeTo((chunk, offset) => writeAll(file, chunk, offset));
        if (old) {
          inherit(file, old);
          // Otherwise a power cut after the rename could leave neither version.
          fsyncSync(file);
        }
      }
      const finished = descriptor;
      descriptor = undefined;
      closeSync(finished);
    } catch (error) {
      if (descriptor !== undefined) closeSync(descriptor);
      throw error instanceof PekitError ? error : cannotWrite(path, error);
    }
  }

  /** Close the inputs first: Windows does not replace a file that is open. */
  async commit(): Promise<void> {
    // Two turns of the event loop deliver a signal that came during the writing.
    await setImmediate();
    await setImmediate();
    for (const staged of this.staged) checkUntouched(staged);
    for (let next = this.staged[0]; next; next = this.staged[0]) {
      const { path, temporary, target } = next;
      await rename(temporary, target).catch((error) => {
        throw cannotWrite(path, error);
      });
      this.staged.shift();
    }
    this.newFolders.length = 0;
    unfinished.delete(this);
  }

  /** Removes whatever was not committed. */
  abandon(): void {
    for (const { temporary } of this.staged.splice(0)) ignoringFailure(() => rmSync(temporary));
    for (const folder of this.newFolders.splice(0)) ignoringFailure(() => rmdirSync(folder));
    unfinished.delete(this);
  }
}

/** Runs `prepare`, and commits what it staged unless it throws. */
export async function replaceFiles<T>(
  prepare: (replacement: Replacement) => T | Promise<T>,
): Promise<T> {
  const replacement = new Replacement();
  try {
    const value = await prepare(replacement);
    await replacement.commit();
    return value;
  } finally {
    replacement.abandon();
  }
}
