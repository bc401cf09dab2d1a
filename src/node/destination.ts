/** Where a job will write, and what was there when the job began. */
import { accessSync, type BigIntStats, constants } from "node:fs";
import { basename, dirname } from "node:path";
import { PekitError } from "../bytes/errors.js";
import {
  endsLikeFolder,
  isFolder,
  isSameFile,
  joinPath,
  type RealPlace,
  realPlace,
  statsAt,
} from "./paths.js";
import { cannotWrite } from "./system-error.js";

/** Node would make a file of this name, which Windows' own tools then cannot delete. */
const WINDOWS_NULL = /^nul$/i;

/** As `cp` does, an output that is a folder takes the file under its own name. */
export function outputPathFor(input: string, output: string | undefined): string {
  if (output === undefined) return input;
  return isFolder(output) ? joinPath(output, basename(input)) : output;
}

function isUnchanged(then: BigIntStats, now: BigIntStats | null): boolean {
  if (!now || !isSameFile(then, now)) return false;
  // A hard link that comes or goes elsewhere also sets the change time.
  const hasSameStatus = now.ctimeNs === then.ctimeNs || now.nlink !== then.nlink;
  return hasSameStatus && now.size === then.size && now.mtimeNs === then.mtimeNs;
}

/** Make it before the input is opened, so that no change in between goes unseen. */
export class Destination {
  readonly path: string;
  readonly old: BigIntStats | null;
  private readonly followsLink: boolean;

  /** A name that comes from a file must not follow a link, which could lead anywhere. */
  constructor(path: string, followsLink: boolean = true) {
    const isNull = process.platform === "win32" && WINDOWS_NULL.test(path);
    this.path = isNull ? "\\\\.\\NUL" : path;
    this.followsLink = followsLink;
    this.old = statsAt(path, followsLink);
  }

  /** The real path to rename a new file to. Null for a device, a pipe or an open file, which can only be written to. */
  target(input: BigIntStats | null): string | null {
    const { path, old, followsLink } = this;
    if (old?.isDirectory())
      throw cannotWrite(path, new PekitError("not-a-file", "it is a folder, not a file"));
    if (endsLikeFolder(path))
      throw cannotWrite(path, new PekitError("not-found", "there is no such folder"));
    if (path.startsWith("\\\\.\\") && process.platform === "win32") return null;
    if (followsLink && old && !old.isFile()) return null;
    try {
      const place = realPlace(path, followsLink);
      if (place.isDescriptor && !isSameFile(old, input)) return null;
      this.requirePermission(place);
      return place.path;
    } catch (error) {
      throw cannotWrite(path, error);
    }
  }

  /** Two jobs on one file at once would otherwise lose the first without a word. */
  requireUntouched(): void {
    const { path, old } = this;
    const now = statsAt(path, this.followsLink);
    if (old ? isUnchanged(old, now) : !now) return;
    throw cannotWrite(path, new PekitError("io-error", "something else changed it meanwhile"));
  }

  private requirePermission({ path }: RealPlace): void {
    const user = process.geteuid?.();
    if (user === undefined || user !== process.getuid?.()) return;
    // A rename asks only the folder, and so would replace a file that its owner has protected from us.
    if (this.old?.isFile() && this.old.uid !== BigInt(user)) accessSync(path, constants.W_OK);
    try {
      accessSync(dirname(path), constants.W_OK);
    } catch (error) {
      if (!this.old) throw error;
      throw new PekitError(
        "permission-denied",
        "its folder is not writable, and the new file is made there before it replaces the old one",
      );
    }
  }
}
