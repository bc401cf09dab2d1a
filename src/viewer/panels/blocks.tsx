/** The library's labelled tables, as a page. For long tables there is the grid. */
import type { JSX } from "preact";
import type { Block, Cell, CellKind, Table } from "../../report/blocks.js";
import { formatCount } from "../../report/values.js";
import type { Shown } from "../model.js";
import { show, visibleLines } from "../shown.js";
import { inWords, say, t } from "../text/translate.js";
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
  return count > 0 ? <p class="dim">{t`${formatCount(count)} more are left out.`}</p> : null;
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
            {columns.map(({ label, kind }, column) => (
              <th key={column} class={`kind-${kind}`}>
                {say(label)}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.slice(0, MAX_ROWS).map((row, index) => (
            <tr key={index}>
              {columns.map(({ kind }, column) => (
                <td key={column} class={`kind-${kind}`}>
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

export function Blocks({ file, blocks }: PanelProps & { blocks: readonly Block[] }): JSX.Element {
  const content = (block: Block): JSX.Element => {
    if (block.type === "table") return <PlainTable file={file} table={block} />;
    if (block.type === "notes")
      return (
        <ul class="findings">
          {block.notes.map(({ tone, text }, index) => (
            <Finding key={index} tone={tone}>
              <p>{say(text)}</p>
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
              label={say(label)}
              mono={/^(0x)?[\da-f]{8,}$/i.test(inWords(shown.text))}
            >
              <Value file={file} shown={shown} />
              {note && <span class="note">{say(note)}</span>}
            </Fact>
          );
        })}
      </dl>
    );
  };
  return (
    <>
      {blocks.map((block, index) => (
        <Card key={index} title={say(block.title)}>
          {content(block)}
        </Card>
      ))}
    </>
  );
}
