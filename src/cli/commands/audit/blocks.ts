import type { Audit } from "../../../analysis/audit/audit.js";
import type { AuditStatus } from "../../../analysis/audit/check.js";
import type { AuditCheckId } from "../../../analysis/audit/checks.js";
import { msg, verbatim } from "../../../bytes/message.js";
import { type Block, fields, row, table } from "../../../report/blocks.js";

const STATUS_LABELS: Readonly<Record<AuditStatus, string>> = {
  pass: "pass",
  fail: "FAIL",
  "not-applicable": "n/a",
};

export function failedChecks({ checks }: Audit, required: readonly AuditCheckId[]): AuditCheckId[] {
  return checks
    .filter(({ id, status }) => status === "fail" && required.includes(id))
    .map(({ id }) => id);
}

export function auditBlocks(audit: Audit, required: readonly AuditCheckId[] = []): Block[] {
  const { kind, architecture, checks } = audit;
  const failed = failedChecks(audit, required);
  const verdict =
    failed.length > 0
      ? ({ tone: "error", text: msg`Required, and failed: ${failed.join(", ")}` } as const)
      : ({ tone: "good", text: msg`No required check failed.` } as const);
  const blocks: Block[] = [
    ...table(
      msg`Checks for this ${architecture} ${kind}`,
      [
        [msg`Check`, "text"],
        [msg`Result`, "text"],
        [msg`Finding`, "text"],
      ],
      checks.map(({ id, status, reason }) => [id, STATUS_LABELS[status], reason]),
    ),
    ...fields(
      msg`How to fix`,
      checks.map(({ id, fix }) => row(verbatim(id), "text", fix)),
    ),
  ];
  if (required.length > 0) blocks.push({ type: "notes", title: msg`Result`, notes: [verdict] });
  return blocks;
}
