import type { Executable } from "../../executable/executable.js";
import { type AuditStatus, type Check, notApplicable } from "./check.js";
import { cet, cfg, safeSeh, stackCookie } from "./control-flow.js";
import { type AuditCheckId, CHECK_IDS } from "./ids.js";
import { aslr, dep, highEntropyVa, wxSections } from "./memory.js";
import { checksum, debugRuntime, forceIntegrity, pdbPath, signature } from "./release.js";
import { type Subject, subjectOf, type Trait } from "./subject.js";

export interface AuditCheck {
  id: AuditCheckId;
  status: AuditStatus;
  /** What was found, for people. */
  reason: string;
  /** For a failure: the flag that mends it, for the tools that seem to have built the file. */
  fix: string | null;
}

export interface Audit {
  /** In words, such as "console program" or "kernel driver". */
  kind: string;
  architecture: string | null;
  checks: AuditCheck[];
}

const CHECKS: Readonly<Record<AuditCheckId, Check>> = {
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
};

const EXEMPTIONS: Readonly<Record<Trait, string>> = {
  "no-code": "it has no code",
  efi: "firmware loads it, not Windows",
  driver: "the kernel enforces it for every driver",
  managed: "it has only managed code",
  go: "Go does not use it",
};

export function runCheck(subject: Subject, id: AuditCheckId): AuditCheck {
  const { exempt, fixes, judge } = CHECKS[id];
  const trait = exempt.find((each) => subject.traits.has(each));
  const { status, reason, fix } = trait ? notApplicable(EXEMPTIONS[trait]) : judge(subject);
  const mend = fix ?? fixes[subject.tools] ?? fixes.any ?? "its compiler has no option for it";
  return { id, status, reason, fix: status === "fail" ? mend : null };
}

/** Says which defences a PE image was built with. Reads the whole file if it has a checksum. */
export function audit(file: Executable): Audit {
  const subject = subjectOf(file);
  return {
    kind: subject.kind,
    architecture: file.architecture,
    checks: CHECK_IDS.map((id) => runCheck(subject, id)),
  };
}
