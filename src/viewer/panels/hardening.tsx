import type { JSX } from "preact";
import type { AuditStatus } from "../../analysis/audit/check.js";
import { joined, type Message, msg } from "../../bytes/message.js";
import type { Tone } from "../../report/blocks.js";
import { worker } from "../state/workers.js";
import { say, sentenceCase, t } from "../text/translate.js";
import { Card, Document, Finding, Verdict, Waiting } from "../ui/layout.js";
import type { PanelProps } from "../ui/pane-context.js";
import { useRequest } from "../ui/use-request.js";
import type { ShownCheck } from "../worker/check-service.js";

const GROUPS: readonly (readonly [AuditStatus, Tone, Message])[] = [
  ["fail", "error", msg`Failed`],
  ["pass", "good", msg`Passed`],
  ["not-applicable", "plain", msg`Not applicable`],
];

function Check({
  check: { id, title, reason, fix },
  tone,
}: {
  check: ShownCheck;
  tone: Tone;
}): JSX.Element {
  return (
    <Finding tone={tone}>
      <p class="check-name">
        {say(title)} <span class="dim mono">{id}</span>
      </p>
      <p>
        {sentenceCase(say(reason))}
        {fix && <span class="fix">{t`How to fix: ${fix}`}</span>}
      </p>
    </Finding>
  );
}

export function Hardening({ file }: PanelProps): JSX.Element {
  const result = useRequest(async () => (await worker("checks")).audit(file.ref), []);
  if (!result.value) return <Waiting request={result} />;
  const { checks, kind, architecture } = result.value;
  const having = (status: AuditStatus): ShownCheck[] =>
    checks.filter((check) => check.status === status);
  const [passed, failed] = [having("pass").length, having("fail").length];
  return (
    <Document>
      <Verdict
        tone={failed > 0 ? "warning" : "good"}
        title={t`${String(passed)} of ${String(passed + failed)} checks pass`}
      >
        <p>{t`Judged as this kind of file: ${joined([architecture, kind], " ")}.`}</p>
      </Verdict>
      {GROUPS.filter(([status]) => having(status).length > 0).map(([status, tone, title]) => (
        <Card key={status} title={say(title)}>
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
