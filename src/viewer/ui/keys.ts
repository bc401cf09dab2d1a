const STEPS: Readonly<Record<string, number>> = {
  ArrowUp: -1,
  ArrowLeft: -1,
  ArrowDown: 1,
  ArrowRight: 1,
};

/** In a group that is one tab stop: the item that an arrow key, Home or End leads to. */
export function neighbourForKey(
  event: KeyboardEvent,
  group: string,
  item: string,
): HTMLElement | undefined {
  const current = event.currentTarget as HTMLElement;
  const items = [...(current.closest(group)?.querySelectorAll<HTMLElement>(item) ?? [])];
  const step = STEPS[event.key];
  const end = event.key === "Home" ? 0 : event.key === "End" ? -1 : undefined;
  const index = step ? (items.indexOf(current) + step) % items.length : end;
  if (index === undefined || event.altKey) return undefined;
  event.preventDefault();
  return items.at(index);
}

/** Ctrl, or Command on a Mac, with a letter. */
export function isCommand(event: KeyboardEvent, letter: string): boolean {
  return (event.ctrlKey || event.metaKey) && !event.altKey && event.key.toLowerCase() === letter;
}
