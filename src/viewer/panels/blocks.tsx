/** The library's labelled tables, as a page. For long tables there is the grid. */
import type { JSX } from "preact";
import type { Block, Cell, CellKind, Table } from "../../report/blocks.js";
import { formatCount } from "../../report/values.js";
import type { Shown } from "../model.js";
import { show, visible, visibleLines } from "../shown.js";
import { t, worded } from "../text/translate.js";
import { Value } from "../ui/controls.js";
import { Card, Fact, Finding } from "../ui/layout.js";
import type { PanelProps } from "../ui/pane-context.js";

const MAX_ROWS = 3000;
const MAX_TEXT = 20_000;

function shownIn(value: Cell, kind: CellKind): Shown {
  return typeof value === "string"
    ? { text: visibleLines(value.slice(0, MAX_TEXT)) }
    : show(value, kind);
}

export function LeftOut({ count }: { count: number }): JSX.Element | null {
  return count > 0 ? (
    <p class="dim">{t("{count} more are left out.", { count: formatCount(count) })}</p>
  ) : null;
}

function PlainTable({
  file,
  table: { columns, rows },
}: PanelProps & { table: Table }): JSX.Element {
  return (
    <>
      <table class="plain">
        <thead>
          <tr>
            {columns.map(({ label, kind }) => (
              <th key={label} class={`kind-${kind}`}>
                {worded(label)}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.slice(0, MAX_ROWS).map((row, index) => (
            <tr key={index}>
              {columns.map(({ label, kind }, column) => (
                <td key={label} class={`kind-${kind}`}>
                  <Value file={file} shown={shownIn(row[column] ?? null, kind)} />
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      <LeftOut count={rows.length - MAX_ROWS} />
    </>
  );
}

interface BlocksProps extends PanelProps {
  blocks: readonly Block[];
  /** Whether the values are the library's words, and so to be translated, rather than the file's. */
  hasWords?: boolean;
}

export function Blocks({ file, blocks, hasWords }: BlocksProps): JSX.Element {
  const content = (block: Block): JSX.Element => {
    if (block.type === "table") return <PlainTable file={file} table={block} />;
    if (block.type === "notes")
      return (
        <ul class="findings">
          {block.notes.map(({ tone, text }, index) => (
            <Finding key={index} tone={tone}>
              <p>{worded(visible(text))}</p>
            </Finding>
          ))}
        </ul>
      );
    return (
      <dl class="facts">
        {block.rows.slice(0, MAX_ROWS).map(({ label, value, kind, note }, index) => {
          const shown = shownIn(value, kind);
          return (
            <Fact
              key={index}
              label={worded(visible(label))}
              mono={/^(0x)?[\da-f]{8,}$/i.test(shown.text)}
            >
              <Value
                file={file}
                shown={hasWords ? { ...shown, text: worded(shown.text) } : shown}
              />
              {note && <span class="note">{worded(visible(note))}</span>}
            </Fact>
          );
        })}
      </dl>
    );
  };
  return (
    <>
      {blocks.map((block, index) => (
        <Card key={index} title={worded(visible(block.title))}>
          {content(block)}
        </Card>
      ))}
    </>
  );
}
