// biome-ignore-all lint/a11y/useFocusableInteractive lint/a11y/useKeyWithClickEvents: the list has the focus and the keys
import type { Signal } from "@preact/signals";
import type { ComponentChildren, JSX } from "preact";
import { useId } from "preact/hooks";
import type { Viewport } from "./viewport.js";
import { VirtualRows } from "./virtual-rows.js";

export interface Choices {
  viewport: Viewport;
  cursor: Signal<number>;
  /** For a click or Enter. */
  onChoose?(index: number): void;
}

interface Props extends Choices {
  label: string;
  count: number;
  item(index: number): ComponentChildren;
}

/** Returns whether it used the key. A filter box passes its keys on, so that typing and choosing mix. */
export function steer({ viewport, cursor, onChoose }: Choices, key: string): boolean {
  if (key === "Enter") onChoose?.(cursor.value);
  const row = viewport.rowForKey(key, cursor.value);
  if (row === null) return key === "Enter";
  cursor.value = row;
  viewport.reveal(row);
  return true;
}

export function steerFromFilter(choices: Choices, event: KeyboardEvent): void {
  const isEditing = event.isComposing || event.key === "Home" || event.key === "End";
  if (!isEditing && steer(choices, event.key)) event.preventDefault();
}

/** A list of any length, of which one item is current. */
export function ChoiceList(props: Props): JSX.Element {
  const { viewport, cursor, label, count, item, onChoose } = props;
  const id = useId();
  const current = cursor.value;
  const row = (index: number): JSX.Element => (
    <div
      key={index}
      id={`${id}-${index}`}
      class="row"
      role="option"
      aria-selected={index === current}
      aria-posinset={index + 1}
      aria-setsize={count}
      onClick={() => {
        cursor.value = index;
        onChoose?.(index);
      }}
    >
      {item(index)}
    </div>
  );
  return (
    <VirtualRows
      viewport={viewport}
      count={count}
      role="listbox"
      label={label}
      class="choices"
      current={`${id}-${current}`}
      row={row}
      onKey={({ key }) => steer(props, key)}
    />
  );
}
