import { type Signal, useSignal } from "@preact/signals";
import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { formatSize } from "../../report/values.js";
import { type FileRef, folderOf } from "../model.js";
import { visible } from "../shown.js";
import { library, openTab } from "../state/files.js";
import { isListOpen, pick } from "../state/intake.js";
import { show } from "../state/navigation.js";
import { attempt } from "../state/notices.js";
import { say, t } from "../text/translate.js";
import { ChoiceList, steerFromFilter } from "./choice-list.js";
import { Button, SearchBox, setter } from "./controls.js";
import { Placeholder, Scroller } from "./layout.js";
import { isHelpOpen, KEY_HELP } from "./shortcuts.js";
import { Viewport } from "./viewport.js";

interface ModalProps {
  title: string;
  isOpen: Signal<boolean>;
  children: ComponentChildren;
}

function Modal({ title, isOpen, children }: ModalProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    dialog.current?.showModal();
    dialog.current?.querySelector("input")?.focus();
  }, []);
  const close = (): void => dialog.current?.close();
  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents: Escape closes it too
    <dialog
      ref={dialog}
      aria-label={title}
      onClick={({ target }) => target === dialog.current && close()}
      onClose={setter(isOpen, false)}
    >
      <div class="dialog-head">
        <h2>{title}</h2>
        <Button bare icon="close" label={t`Close`} onClick={close} />
      </div>
      {children}
    </dialog>
  );
}

export function FileList(): JSX.Element {
  const filter = useSignal("");
  const cursor = useSignal(0);
  const viewport = useMemo(() => new Viewport(30), []);
  const wanted = filter.value.trim().toLowerCase();
  const all = library.value;
  const files = useMemo(() => {
    const isPrefix = ({ name }: FileRef): number => Number(name.toLowerCase().startsWith(wanted));
    return all
      .filter(({ path }) => path.toLowerCase().includes(wanted))
      .sort((a, b) => isPrefix(b) - isPrefix(a));
  }, [all, wanted]);
  useLayoutEffect(() => {
    cursor.value = 0;
    viewport.scrollTo(0);
  }, [wanted]);

  const onChoose = (index: number): void => {
    const ref = files[index];
    if (!ref) return;
    isListOpen.value = false;
    attempt(visible(ref.name), async () => show(await openTab(ref)));
  };
  const choices = { viewport, cursor, onChoose };
  const item = (index: number): JSX.Element => {
    const ref = files[index] as FileRef;
    return (
      <>
        <span class="name">{visible(ref.name)}</span>
        <span class="detail folder">
          <bdi>{visible(folderOf(ref))}</bdi>
        </span>
        <span class="size">{say(formatSize(ref.size))}</span>
      </>
    );
  };
  return (
    <Modal title={t`All files`} isOpen={isListOpen}>
      <div class="toolbar">
        <SearchBox
          label={t`Filter`}
          text={filter}
          onKeyDown={(event) => steerFromFilter(choices, event)}
        />
        <span class="spacer" />
        <Button icon="folder" label={t`Open a folder…`} onClick={() => pick("folder")} />
      </div>
      <div class="stack file-list">
        {files.length === 0 ? (
          <Placeholder icon="search">{t`Nothing matches.`}</Placeholder>
        ) : (
          <ChoiceList {...choices} label={t`All files`} count={files.length} item={item} />
        )}
      </div>
    </Modal>
  );
}

export function Help(): JSX.Element {
  return (
    <Modal title={t`Help`} isOpen={isHelpOpen}>
      <Scroller class="help">
        <dl class="keys">
          {KEY_HELP.map(([keys, what]) => (
            <div key={what}>
              <dt>{say(what)}</dt>
              <dd>
                {keys.map((key) => (
                  <kbd key={key}>{key}</kbd>
                ))}
              </dd>
            </div>
          ))}
        </dl>
        <p class="dim">{t`Files are read in this browser and never leave this computer.`}</p>
        <details>
          <summary>{t`Licences`}</summary>
          <pre>{document.getElementById("licences")?.textContent}</pre>
        </details>
      </Scroller>
    </Modal>
  );
}
