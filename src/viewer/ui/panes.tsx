import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect, useErrorBoundary, useMemo, useRef } from "preact/hooks";
import { explainError } from "../errors.js";
import { Panel } from "../panels/panel.js";
import { panelOf, tabName, tabs } from "../state/files.js";
import { activeIndex, closePane, type Pane, panes, show } from "../state/navigation.js";
import { say, t } from "../text/translate.js";
import { Button, Select, setter } from "./controls.js";
import { Placeholder } from "./layout.js";
import { PaneContext } from "./pane-context.js";
import { PANE_CONTENT, rescueFocus } from "./shortcuts.js";

interface PaneProps {
  pane: Pane;
  index: number;
}

/** The left pane's part of the width, in percent. */
const SHARES = { least: 25, most: 75, step: 5 };

function PaneHead({ pane: { file, panel }, index }: PaneProps): JSX.Element {
  return (
    <div class="pane-head">
      <Select
        label={t`File`}
        value={file}
        options={tabs.value.map((tab) => [tab, tabName(tab)] as const)}
        onChange={(next) => show(next, panel, index)}
      />
      <Select
        label={t`Panel`}
        value={panel}
        options={file.outline.panels.map(({ id, title }) => [id, say(title)] as const)}
        onChange={(next) => show(file, next, index)}
      />
      <span class="spacer" />
      <Button bare icon="close" label={t`Close this pane`} onClick={() => closePane(index)} />
    </div>
  );
}

function PaneBody({ pane: { file, panel }, index }: PaneProps): JSX.Element {
  const [error] = useErrorBoundary((thrown) => reportError(thrown));
  const context = useMemo(() => ({ file, key: `${index} ${panel}` }), [file, index, panel]);
  const body = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const rescue = (): void => {
      if (!body.current?.querySelector(PANE_CONTENT)) return;
      observer.disconnect();
      if (activeIndex.peek() === index) rescueFocus(index);
    };
    const observer = new MutationObserver(rescue);
    if (body.current) observer.observe(body.current, { childList: true, subtree: true });
    rescue();
    return () => observer.disconnect();
  }, [index]);
  return (
    <div ref={body} class="pane-body">
      {error ? (
        <Placeholder icon="error">{say(explainError(error))}</Placeholder>
      ) : (
        <PaneContext.Provider value={context}>
          <Panel file={file} panel={panel} />
        </PaneContext.Provider>
      )}
    </div>
  );
}

function PaneView({ pane, index }: PaneProps): JSX.Element {
  const isSplit = panes.value.length > 1;
  const title = `${pane.file.name}: ${say(panelOf(pane.file, pane.panel)?.title)}`;
  return (
    <section
      class={index === activeIndex.value ? "pane active" : "pane"}
      aria-label={isSplit ? `${index === 0 ? t`Left pane` : t`Right pane`}, ${title}` : title}
      onFocusIn={setter(activeIndex, index)}
      onPointerDown={setter(activeIndex, index)}
    >
      <h2 class="unseen">{title}</h2>
      {isSplit && <PaneHead pane={pane} index={index} />}
      <PaneBody key={`${pane.file.ref.id} ${pane.panel}`} pane={pane} index={index} />
    </section>
  );
}

export function Panes(): JSX.Element {
  const share = useSignal(50);
  const [left, right] = panes.value;
  const resize = (percent: number): void => {
    share.value = Math.max(SHARES.least, Math.min(percent, SHARES.most));
  };
  return (
    <main
      id="panes"
      style={{ gridTemplateColumns: right ? `${share.value}% 1px minmax(0, 1fr)` : "100%" }}
    >
      {left && <PaneView pane={left} index={0} />}
      {right && (
        <hr
          class="divider"
          tabIndex={0}
          aria-label={t`Width of the left pane`}
          aria-orientation="vertical"
          aria-valuenow={Math.round(share.value)}
          aria-valuemin={SHARES.least}
          aria-valuemax={SHARES.most}
          onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
          onPointerMove={({ currentTarget, pointerId, clientX }) => {
            if (!currentTarget.hasPointerCapture(pointerId)) return;
            const box = (currentTarget.parentElement as Element).getBoundingClientRect();
            resize(((clientX - box.left) / box.width) * 100);
          }}
          onKeyDown={({ key }) => {
            if (key === "ArrowLeft") resize(share.value - SHARES.step);
            if (key === "ArrowRight") resize(share.value + SHARES.step);
          }}
        />
      )}
      {right && <PaneView pane={right} index={1} />}
    </main>
  );
}
