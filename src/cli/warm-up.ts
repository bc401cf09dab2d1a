import { setFlagsFromString } from "node:v8";

/** The newest V8 that is known to have the flag. One that lacks it would print a complaint. */
const NEWEST_TESTED_V8 = 13;

/**
 * For a run over many files, which is often over within a second. With less inlining, optimised
 * code arrives sooner, which saves a tenth to a fifth of such a run.
 */
export function warmUpSooner(): void {
  if (Number.parseInt(process.versions.v8, 10) > NEWEST_TESTED_V8) return;
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=150");
}
