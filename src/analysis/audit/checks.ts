import type { Check } from "./check.js";
import { cet, cfg, safeSeh, stackCookie } from "./control-flow.js";
import { aslr, dep, highEntropyVa, wxSections } from "./memory.js";
import { checksum, debugRuntime, forceIntegrity, pdbPath, signature } from "./release.js";

/** Every check by its id, in the order in which they are reported. */
export const CHECKS = {
  aslr,
  "high-entropy-va": highEntropyVa,
  dep,
  cfg,
  safeseh: safeSeh,
  "stack-cookie": stackCookie,
  cet,
  "force-integrity": forceIntegrity,
  "wx-sections": wxSections,
  signature,
  checksum,
  "pdb-path": pdbPath,
  "debug-runtime": debugRuntime,
} as const satisfies Record<string, Check>;

export type AuditCheckId = keyof typeof CHECKS;

export const CHECK_IDS: readonly AuditCheckId[] = Object.keys(CHECKS) as AuditCheckId[];
