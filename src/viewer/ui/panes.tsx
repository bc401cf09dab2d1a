import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect, useErrorBoundary, useMemo, useRef } from "preact/hooks";
import { Panel } from "../panels/panel.js";
import { messageOf } from "../shown.js";
import { tabName, tabs } from "../state/files.js";
import { activeIndex, closePane, type Pane, panes, show } from "../state/navigation.js";
import { t } from "../text/translate.js";
import { Button, Select, setter } from "./controls.js";
import { Message } from "./layout.js";
import { PaneContext } from "./pane-context.js";
import { PANEL_NAMES, panelGroups } from "./panel-list.js";
import { PANE_CONTENT, rescueFocus } from "./shortcuts.js";

interface PaneProps {
  pane: Pane;
  index: number;
}

/** The left pane's part of the width, in percent. */
const SHARES = { least: 25, most: 75, step: 5 };

function PaneHead({ pane: { file, panel }, index }: PaneProps): JSX.Element {
  const panels = panelGroups(file).flatMap(([, ids]) => ids);
  return (
    <div class="pane-head">
      <Select
        label={t("File")}
        value={file}
        options={tabs.value.map((tab) => [tab, tabName(tab)] as const)}
        onChange={(next) => show(next, panel, index)}
      />
      <Select
        label={t("Panel")}
        value={panel}
        options={panels.map((id) => [id, t(PANEL_NAMES[id])] as const)}
        onChange={(next) => show(file, next, index)}
      />
      <span class="spacer" />
      <Button bare icon="close" label={t("Close this pane")} onClick={() => closePane(index)} />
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
        <Message icon="error">{messageOf(error)}</Message>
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
  const title = `${pane.file.name}: ${t(PANEL_NAMES[pane.panel])}`;
  return (
    <section
      class={index === activeIndex.value ? "pane active" : "pane"}
      aria-label={isSplit ? `${t(index === 0 ? "Left pane" : "Right pane")}, ${title}` : title}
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
          aria-label={t("Width of the left pane")}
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
