import type { JSX } from "preact";
import { type OpenFile, panelOf, tabName, tabs } from "../state/files.js";
import { pick } from "../state/intake.js";
import { worker } from "../state/workers.js";
import { say, t } from "../text/translate.js";
import { Button, Select, setter, Toggle } from "../ui/controls.js";
import { Placeholder, Verdict, Waiting } from "../ui/layout.js";
import { type PanelProps, useKeptSignal } from "../ui/pane-context.js";
import { useRequest } from "../ui/use-request.js";
import { SheetSet } from "./table.js";

interface ResultProps {
  old: OpenFile;
  current: OpenFile;
  reproducible: boolean;
}

function Result({ old, current, reproducible }: ResultProps): JSX.Element {
  const request = useRequest(
    async () => (await worker("checks")).compare(old.ref, current.ref, reproducible),
    [],
  );
  if (!request.value) return <Waiting request={request} />;
  const { verdict, set, sheets } = request.value;
  return (
    <>
      <div class="compare-verdict">
        <Verdict tone={verdict.tone} title={say(verdict.text)} />
      </div>
      {sheets.length > 0 && <SheetSet file={current} lane="checks" set={set} sheets={sheets} />}
    </>
  );
}

export function Compare({ file }: PanelProps): JSX.Element {
  const chosen = useKeptSignal<OpenFile | null>("other", null);
  const isSwapped = useKeptSignal("swapped", false);
  const reproducible = useKeptSignal("reproducible", false);
  const others = tabs.value.filter((tab) => tab !== file && panelOf(tab, "compare"));
  const other =
    others.find((tab) => tab === chosen.value) ??
    others.find((tab) => tab.name === file.name) ??
    others[0];
  if (!other)
    return (
      <Placeholder icon="compare">
        <p>{t`Open a second program or DLL to compare this one with.`}</p>
        <Button icon="file" label={t`Open files…`} onClick={() => pick("files")} />
      </Placeholder>
    );
  // The one that was opened first is taken for the older.
  const isOld = tabs.value.indexOf(file) < tabs.value.indexOf(other) !== isSwapped.value;
  const [old, current] = isOld ? [file, other] : [other, file];
  const side = (label: string, which: OpenFile): JSX.Element => (
    <span class="side">
      <span class="dim">{label}</span>
      {which === file ? (
        <strong>{tabName(file)}</strong>
      ) : (
        <Select
          label={t`Compare with`}
          value={other}
          options={others.map((tab) => [tab, tabName(tab)] as const)}
          onChange={chosen}
        />
      )}
    </span>
  );
  return (
    <div class="stack">
      <div class="toolbar wraps">
        {side(t`Old`, old)}
        <Button
          bare
          icon="swap"
          label={t`Swap old and new`}
          onClick={setter(isSwapped, !isSwapped.value)}
        />
        {side(t`New`, current)}
        <span class="spacer" />
        <Toggle label={t`As reproducible builds`} on={reproducible} />
      </div>
      <Result
        key={`${old.ref.id} ${current.ref.id} ${reproducible.value}`}
        old={old}
        current={current}
        reproducible={reproducible.value}
      />
    </div>
  );
}
