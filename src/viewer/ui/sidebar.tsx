import { Fragment, type JSX } from "preact";
import { formatCount } from "../../report/values.js";
import type { PanelId } from "../model.js";
import { type Pane, show } from "../state/navigation.js";
import { t } from "../text/translate.js";
import { Icon } from "./icon.js";
import { neighbourForKey } from "./keys.js";
import { PANEL_NAMES, panelGroups } from "./panel-list.js";

/** One tab stop; the arrow keys move within it. */
export function Sidebar({ pane: { file, panel } }: { pane: Pane }): JSX.Element {
  const { panels } = file.outline;
  const entry = (id: PanelId): JSX.Element => (
    <button
      key={id}
      type="button"
      title={t(PANEL_NAMES[id])}
      aria-current={id === panel ? "page" : undefined}
      tabIndex={id === panel ? 0 : -1}
      onClick={() => show(file, id)}
      onKeyDown={(event) => neighbourForKey(event, "nav", "button")?.focus()}
    >
      <Icon name={id} />
      <span class="name">{t(PANEL_NAMES[id])}</span>
      {panels[id] ? <span class="count">{formatCount(panels[id])}</span> : null}
    </button>
  );
  return (
    <nav class="sidebar" aria-label={t("Panels")}>
      {panelGroups(file).map(([heading, ids]) => (
        <Fragment key={heading}>
          {heading && ids.length > 0 && <p class="sidebar-heading">{t(heading)}</p>}
          {ids.map(entry)}
        </Fragment>
      ))}
    </nav>
  );
}
