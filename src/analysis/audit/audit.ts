import { inEnglish, type Message, msg, type Unworded, verbatim } from "../../bytes/message.js";
import type { Executable } from "../../executable/executable.js";
import { architectureOf, checkFile } from "../../executable/executable.js";
import { describeKind } from "../kind.js";
import { type AuditStatus, notApplicable } from "./check.js";
import { type AuditCheckId, CHECK_IDS, CHECKS } from "./checks.js";
import { type Subject, subjectOf, type Trait } from "./subject.js";

export interface AuditCheck {
  id: AuditCheckId;
  status: AuditStatus;
  /** What was found, for people. */
  reason: string;
  /** For a failure: the flag that fixes it, for the tools that seem to have built the file. */
  fix: string | null;
}

export interface Audit {
  /** In words, such as "console program" or "kernel driver". */
  kind: string;
  architecture: string | null;
  checks: AuditCheck[];
}

/** An audit before it is put into words. */
export type AuditFindings = Unworded<Audit, "kind" | "architecture" | "reason" | "fix">;

const EXEMPTIONS: Readonly<Record<Trait, Message>> = {
  "no-code": msg`it has no code`,
  efi: msg`firmware loads it, not Windows`,
  driver: msg`the kernel enforces it for every driver`,
  managed: msg`it has only managed code`,
  go: msg`Go does not use it`,
};

export function runCheck(subject: Subject, id: AuditCheckId): AuditFindings["checks"][number] {
  const { exempt, fixes, judge } = CHECKS[id];
  const trait = exempt.find((each) => subject.traits.has(each));
  const { status, reason, fix } = trait ? notApplicable(EXEMPTIONS[trait]) : judge(subject);
  const advice = fix ?? fixes[subject.tools] ?? fixes.any ?? msg`its compiler has no option for it`;
  return { id, status, reason, fix: status === "fail" ? advice : null };
}

export function runChecks(file: Executable): AuditFindings {
  const subject = subjectOf(file);
  const architecture = architectureOf(file);
  return {
    kind: describeKind(file),
    architecture: architecture === null ? null : verbatim(architecture),
    checks: CHECK_IDS.map((id) => runCheck(subject, id)),
  };
}

/** Says which defences a PE image was built with. Reads the whole file if it has a checksum. */
export function audit(file: Executable): Audit {
  return inEnglish(runChecks(checkFile(file, "audit")));
}
