/** Why bytes could not be had, in the same words from the page and from a worker. */
import { PekitError } from "../bytes/errors.js";
import { type Message, msg } from "../bytes/message.js";

const CHANGED_ON_DISK = 409;

export const READ_FAILURES = {
  blob: msg`the file has changed or gone since it was opened; open it again`,
  server: msg`pekit view is no longer running`,
  disk: msg`pekit view can no longer read the file`,
} as const;

export function readFailure(message: Message, cause?: unknown): PekitError {
  return new PekitError("io-error", message, { cause });
}

/** For an answer of `pekit view` that holds no bytes. */
export function refusedRead(status: number): PekitError {
  const isChanged = status === CHANGED_ON_DISK;
  return readFailure(
    isChanged ? msg`the file has changed on disk; reload the page` : READ_FAILURES.disk,
  );
}
