/** Each module once, to the right of the one that first needed it. Other needs are drawn fainter. */
import type { Signal } from "@preact/signals";
import type { JSX } from "preact";
import type { DependencyFindings, ModuleOrigin } from "../../analysis/deps/types.js";
import { type Message, msg } from "../../bytes/message.js";
import { problemsByModule } from "../../report/dependencies.js";
import { visible } from "../shown.js";
import { say, t } from "../text/translate.js";
import { setter } from "../ui/controls.js";
import { Icon } from "../ui/icon.js";
import { neighbourForKey } from "../ui/keys.js";
import { LeftOut } from "./blocks.js";

const NODE = { height: 28, down: 36, gap: 52, perCharacter: 7.3, besideName: 100, widest: 400 };
const CORNER = 8;
const MAX_NODES = 400;
/** Beyond this many, only the chosen module's further needs are drawn. */
const MAX_CROSS_EDGES = 40;
/** A parent stands level with the middle of its children, but no further than this from the first. */
const MAX_DROP = 3;

type Module = DependencyFindings["modules"][number];

export const ORIGINS: Readonly<Record<ModuleOrigin, Message>> = {
  root: msg`this file`,
  application: msg`found`,
  path: msg`found`,
  system: msg`system folder`,
  windows: msg`Windows`,
  host: msg`host`,
  missing: msg`not found`,
};

interface Spot {
  index: number;
  depth: number;
  x: number;
  y: number;
  width: number;
}

/** Depth first, which is also the order of reading. */
function layOut(modules: readonly Module[]): Spot[] {
  const spots: Spot[] = [];
  const widths: number[] = [];
  let nextRow = 0;
  const visit = (index: number, depth: number): number => {
    const spot = { index, depth, x: 0, y: 0, width: 0 };
    const wanted = (modules[index]?.name.length ?? 0) * NODE.perCharacter + NODE.besideName;
    widths[depth] = Math.max(widths[depth] ?? 0, Math.min(Math.ceil(wanted), NODE.widest));
    spots.push(spot);
    const rows = modules.flatMap(({ parent }, child) =>
      parent === index ? visit(child, depth + 1) : [],
    );
    const first = rows[0] ?? nextRow++;
    const row = Math.min((first + (rows.at(-1) ?? first)) / 2, first + MAX_DROP);
    spot.y = row * NODE.down;
    return row;
  };
  visit(0, 0);
  return spots.map((spot) => ({
    ...spot,
    x: widths.slice(0, spot.depth).reduce((sum, width) => sum + width + NODE.gap, 0),
    width: widths[spot.depth] ?? 0,
  }));
}

/** Between the sides that face each other; within a column, from right side to right side. */
function curve(from: Spot, to: Spot, isBranch: boolean): string {
  const [y1, y2] = [from.y + NODE.height / 2, to.y + NODE.height / 2];
  const bend = NODE.gap / 2;
  const [x1, out] = to.x < from.x ? [from.x, -1] : [from.x + from.width, 1];
  const [x2, side] = to.x > from.x ? [to.x, -1] : [to.x + to.width, 1];
  const head = `m${side * 5} -3L${x2} ${y2}l${side * 5} 3`;
  // The lines to a module's own dependencies share one trunk, however many they are.
  if (isBranch) {
    const trunk = x1 + bend;
    const turn = Math.max(-CORNER, Math.min(CORNER, (y2 - y1) / 2));
    const corners = `H${trunk - CORNER}Q${trunk} ${y1} ${trunk} ${y1 + turn}V${y2 - turn}Q${trunk} ${y2} ${trunk + CORNER} ${y2}`;
    return `M${x1} ${y1}${corners}H${x2}${head}`;
  }
  return `M${x1} ${y1}C${x1 + out * bend} ${y1} ${x2 + side * bend} ${y2} ${x2} ${y2}${head}`;
}

export function DependencyGraph({
  result,
  chosen,
}: {
  result: DependencyFindings;
  chosen: Signal<number>;
}): JSX.Element {
  const modules = result.modules.slice(0, MAX_NODES);
  const spots = layOut(modules);
  const spotOf = new Map(spots.map((spot) => [spot.index, spot]));
  const faults = problemsByModule(result);
  const current = spotOf.has(chosen.value) ? chosen.value : 0;
  const edges = spots.flatMap((from) =>
    (modules[from.index]?.dependencies ?? []).flatMap(({ module, kind }) => {
      const to = spotOf.get(module);
      const isLit = current !== 0 && (from.index === current || module === current);
      return to && to !== from
        ? { from, to, kind, isLit, isCross: modules[module]?.parent !== from.index }
        : [];
    }),
  );
  const isCrowded = edges.filter(({ isCross }) => isCross).length > MAX_CROSS_EDGES;
  const width = Math.max(...spots.map((spot) => spot.x + spot.width)) + NODE.gap / 2;
  const height = Math.max(...spots.map(({ y }) => y)) + NODE.height;
  const node = ({ index, x, y, width: room }: Spot): JSX.Element => {
    const { name, origin } = modules[index] as Module;
    const tone = faults.get(index)?.severity;
    return (
      <button
        key={index}
        type="button"
        class={`node origin-${origin} tone-${tone ?? "plain"}`}
        title={visible(name)}
        style={{
          left: `${x}px`,
          top: `${y}px`,
          width: `${room}px`,
          height: `${NODE.height}px`,
        }}
        aria-pressed={index === current}
        tabIndex={index === current ? 0 : -1}
        onClick={setter(chosen, index)}
        onFocus={setter(chosen, index)}
        onKeyDown={(event) => neighbourForKey(event, ".graph", ".node")?.focus()}
      >
        {tone && <Icon name={tone} />}
        <span class="name">{visible(name)}</span>
        <span class="origin">{say(ORIGINS[origin])}</span>
      </button>
    );
  };
  return (
    <>
      <div class="graph-frame">
        <fieldset
          class="graph"
          aria-label={t`Graph`}
          style={{ width: `${width}px`, height: `${height}px` }}
        >
          <svg width={width} height={height} aria-hidden="true">
            {edges
              .filter(({ isCross, isLit }) => isLit || !isCross || !isCrowded)
              .sort((a, b) => Number(a.isLit) - Number(b.isLit))
              .map(({ from, to, kind, isLit, isCross }, index) => (
                <path
                  key={index}
                  class={`edge ${kind}${isLit ? " lit" : isCross ? " cross" : ""}`}
                  d={curve(from, to, !isCross)}
                />
              ))}
          </svg>
          {spots.map(node)}
        </fieldset>
      </div>
      <ul class="edge-key dim">
        <li class="import">{t`import`}</li>
        <li class="delay">{t`delay-loaded`}</li>
        <li class="forward">{t`by a forwarder`}</li>
      </ul>
      <LeftOut count={result.modules.length - MAX_NODES} />
    </>
  );
}
