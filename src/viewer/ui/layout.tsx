/** The frames in which panels put their content. */
import type { ComponentChildren, JSX } from "preact";
import type { Tone } from "../../report/blocks.js";
import { SEVERITIES } from "../../report/diagnostics.js";
import type { IconName } from "../icons.js";
import { say, sentenceCase, t } from "../text/translate.js";
import { Icon } from "./icon.js";
import type { Request } from "./use-request.js";

interface Parent {
  children?: ComponentChildren;
}

/** Stands in for content that a panel does not have. */
export function Placeholder({ icon, children }: Parent & { icon: IconName }): JSX.Element {
  return (
    <div class="message">
      <Icon name={icon} />
      {children}
    </div>
  );
}

/** Stands in for an answer that has failed or is yet to come. */
export function Waiting({ request }: { request: Request<unknown> }): JSX.Element {
  if (request.error !== null)
    return (
      <Placeholder icon="error">
        <p role="alert">{sentenceCase(say(request.error))}</p>
      </Placeholder>
    );
  const progress = request.fraction === null ? {} : { value: request.fraction };
  return (
    <div class="message waiting" aria-busy="true">
      <progress aria-label={t`Reading…`} {...progress} />
      <p>{t`Reading…`}</p>
    </div>
  );
}

export function Card({ title, children }: Parent & { title: string }): JSX.Element {
  return (
    <section class="card">
      {title && <h3>{title}</h3>}
      {children}
    </section>
  );
}

/** A row of a `<dl class="facts">`, left out if it has no value. */
export function Fact({
  label,
  mono,
  children,
}: Parent & { label: string; mono?: boolean }): JSX.Element | null {
  if (!children) return null;
  return (
    <div>
      <dt>{label}</dt>
      <dd class={mono ? "mono" : undefined}>{children}</dd>
    </div>
  );
}

/** The answer to a panel's question, in a line, with its details. */
export function Verdict({
  tone,
  title,
  children,
}: Parent & { tone: Tone; title: string }): JSX.Element {
  return (
    <div class={`verdict tone-${tone}`}>
      <Icon name={tone} />
      <div>
        <h3>{title}</h3>
        {children}
      </div>
    </div>
  );
}

/** An item of a `<ul class="findings">`. */
export function Finding({ tone, children }: Parent & { tone: Tone }): JSX.Element {
  return (
    <li class={`tone-${tone}`}>
      <Icon name={tone} />
      {(tone === "warning" || tone === "error") && (
        <span class="unseen">{say(SEVERITIES[tone])}: </span>
      )}
      {children}
    </li>
  );
}

/** A box that scrolls, by the keyboard too. */
export function Scroller(props: Parent & { class: string }): JSX.Element {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls
    <div class={props.class} tabIndex={0}>
      {props.children}
    </div>
  );
}

/** A panel that is read from top to bottom. */
export function Document({ children }: Parent): JSX.Element {
  return (
    <Scroller class="document">
      <div class="document-body">{children}</div>
    </Scroller>
  );
}
