import type { JSX } from "preact";
import { ICONS, type IconName } from "../icons.js";

/** A path that is stroked on a grid of 16. */
export function Drawing({ name, path }: { name: string; path: string }): JSX.Element {
  return (
    <svg class={`icon icon-${name}`} viewBox="0 0 16 16" aria-hidden="true">
      <path d={path} />
    </svg>
  );
}

export function Icon({ name }: { name: IconName }): JSX.Element {
  return <Drawing name={name} path={ICONS[name]} />;
}
