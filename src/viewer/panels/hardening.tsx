import type { JSX } from "preact";
import type { AuditCheck } from "../../analysis/audit/audit.js";
import type { AuditStatus } from "../../analysis/audit/check.js";
import { CHECK_TITLES } from "../../analysis/audit/ids.js";
import type { Tone } from "../model.js";
import { visible } from "../shown.js";
import { worker } from "../state/workers.js";
import { type Phrase, sentenceCase, t, worded } from "../text/translate.js";
import { Card, Document, Finding, Verdict, Waiting } from "../ui/layout.js";
import type { PanelProps } from "../ui/pane-context.js";
import { useRequest } from "../ui/use-request.js";

const GROUPS: readonly (readonly [AuditStatus, Tone, Phrase])[] = [
  ["fail", "error", "Failed"],
  ["pass", "good", "Passed"],
  ["not-applicable", "plain", "Not applicable"],
];

function Check({
  check: { id, reason, fix },
  tone,
}: {
  check: AuditCheck;
  tone: Tone;
}): JSX.Element {
  return (
    <Finding tone={tone}>
      <p class="check-name">
        {worded(CHECK_TITLES[id])} <span class="dim mono">{id}</span>
      </p>
      <p>
        {sentenceCase(worded(visible(reason)))}
        {fix && <span class="fix">{t("To mend: {fix}", { fix: worded(fix) })}</span>}
      </p>
    </Finding>
  );
}

export function Hardening({ file }: PanelProps): JSX.Element {
  const result = useRequest(async () => (await worker("checks")).audit(file.ref), []);
  if (!result.value) return <Waiting request={result} />;
  const { checks, kind, architecture } = result.value;
  const having = (status: AuditStatus): AuditCheck[] =>
    checks.filter((check) => check.status === status);
  const [passed, failed] = [having("pass").length, having("fail").length];
  return (
    <Document>
      <Verdict
        tone={failed > 0 ? "warning" : "good"}
        title={t("{passed} of {all} checks pass", {
          passed: String(passed),
          all: String(passed + failed),
        })}
      >
        <p>
          {t("Judged as this kind of file: {kind}.", {
            kind: `${architecture ?? ""} ${worded(kind)}`,
          })}
        </p>
      </Verdict>
      {GROUPS.filter(([status]) => having(status).length > 0).map(([status, tone, title]) => (
        <Card key={status} title={t(title)}>
          <ul class="findings checks">
            {having(status).map((check) => (
              <Check key={check.id} check={check} tone={tone} />
            ))}
          </ul>
        </Card>
      ))}
    </Document>
  );
}
