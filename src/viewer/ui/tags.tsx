import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { formatCount } from "../../report/values.js";
import { visible } from "../shown.js";
import { t } from "../text/translate.js";

type Tag = readonly [text: string, count?: number];

/** So much text is shown at first: about six lines. */
const FIRST_CHARACTERS = 220;
const MORE_AT_ONCE = 200;
const MAX_TAG_LENGTH = 80;

function Tags({ items }: { items: readonly Tag[] }): JSX.Element {
  const more = useSignal(0);
  let room = FIRST_CHARACTERS;
  const first = items.findIndex(([text]) => {
    room -= Math.min(text.length, MAX_TAG_LENGTH) + 4;
    return room < 0;
  });
  const shown = first < 0 || first === items.length - 1 ? items.length : first + more.value;
  return (
    <ul class="tags">
      {items.slice(0, shown).map(([text, count], index) => (
        <li key={index}>
          {visible(text.slice(0, MAX_TAG_LENGTH))}{" "}
          {count !== undefined && <span class="dim">{formatCount(count)}</span>}
        </li>
      ))}
      {shown < items.length && (
        <li>
          <button
            type="button"
            class="link"
            onClick={() => {
              more.value += MORE_AT_ONCE;
            }}
          >
            {t`${formatCount(items.length - shown)} more`}
          </button>
        </li>
      )}
    </ul>
  );
}

/** Names, each with a count if it has one. Null for none, so that a `Fact` leaves itself out. */
export function tags(items: readonly Tag[]): JSX.Element | null {
  return items.length > 0 ? <Tags items={items} /> : null;
}
