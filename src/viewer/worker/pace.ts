import { PekitError } from "../../bytes/errors.js";
import { msg } from "../../bytes/message.js";
import type { Progress } from "../model.js";

/** The bytes that a pass over a whole file takes at a time. */
export const STEP: number = 4 * 1024 * 1024;

/** Lets other requests through, and ends the job if nobody waits for it any more. */
export async function pace(progress: Progress, fraction: number): Promise<void> {
  if (!(await progress(fraction))) throw new PekitError("cancelled", msg`the job was cancelled`);
}
