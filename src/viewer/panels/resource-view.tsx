/** One resource as it looks, with the buttons that save it. */

import type { JSX } from "preact";
import { msg } from "../../bytes/message.js";
import { formatSize } from "../../report/values.js";
import type { FileOptions } from "../../resources/files.js";
import { languageName } from "../../resources/languages.js";
import { digits, showAddress, spacedHex, visibleLines } from "../shown.js";
import { saveFile } from "../state/export.js";
import { attempt } from "../state/notices.js";
import { worker } from "../state/workers.js";
import { say, t } from "../text/translate.js";
import { Button, Value } from "../ui/controls.js";
import { Document, Finding, Scroller } from "../ui/layout.js";
import type { PanelProps } from "../ui/pane-context.js";
import type { Look, ResourceView } from "../worker/resources.js";
import { Blocks, LeftOut } from "./blocks.js";
import { DialogPreview } from "./dialog-preview.js";
import { MenuPreview } from "./menu-preview.js";
import { Picture } from "./picture.js";

const MAX_PICTURES = 100;
const MAX_CHARACTERS = 200_000;
/** A lone picture is enlarged up to this many pixels. */
const ZOOMED = { width: 512, height: 192 };

export function labelLanguage(id: number): string {
  return `${say(languageName(id) ?? msg`Unknown`)} · ${id}`;
}

function Pictures({ images }: Extract<Look, { kind: "pictures" }>): JSX.Element {
  return (
    <Scroller class="stage pictures">
      {images.slice(0, MAX_PICTURES).map((image, index) => {
        const { width, height } = image;
        const zoom =
          images.length > 1
            ? 1
            : Math.max(
                1,
                Math.min(4, Math.floor(Math.min(ZOOMED.width / width, ZOOMED.height / height))),
              );
        const facts = [
          "format" in image && image.format === "png"
            ? "PNG"
            : "bitCount" in image && t`${String(image.bitCount)}-bit`,
          "hotSpot" in image &&
            image.hotSpot &&
            `${t`hot spot`} ${image.hotSpot.x}, ${image.hotSpot.y}`,
          zoom > 1 && `${zoom * 100}%`,
        ];
        return (
          <figure key={index}>
            <Picture pixels={image} label={`${width} × ${height}`} zoom={zoom} />
            <figcaption>
              {width} × {height}
              <span class="dim">{facts.filter(Boolean).join(" · ")}</span>
            </figcaption>
          </figure>
        );
      })}
      <LeftOut count={images.length - MAX_PICTURES} />
    </Scroller>
  );
}

function dump(bytes: Uint8Array): string {
  const lines: string[] = [];
  for (let at = 0; at < bytes.length; at += 16) {
    const row = bytes.subarray(at, at + 16);
    const letters = String.fromCharCode(...row).replace(/[^ -~]/g, "·");
    lines.push(`${digits(at, 4)}  ${spacedHex(row).padEnd(47)}  ${letters}`);
  }
  return lines.join("\n");
}

function Content({
  file,
  view: { look, resource },
}: PanelProps & { view: ResourceView }): JSX.Element {
  switch (look.kind) {
    case "pictures":
      return <Pictures {...look} />;
    case "dialog":
      return <DialogPreview {...look} />;
    case "menu":
      return <MenuPreview menu={look.menu} />;
    case "bytes":
      return (
        <>
          {look.head.length > 0 && <Scroller class="card source dump">{dump(look.head)}</Scroller>}
          {look.head.length < resource.size && (
            <p class="dim">
              {look.head.length > 0
                ? t`Only the start is shown. The address above leads to all of it.`
                : t`The file does not hold this resource’s bytes.`}
            </p>
          )}
        </>
      );
    case "document":
      return (
        <>
          <Blocks file={file} blocks={look.blocks} />
          {look.text && (
            <pre class="card source">{visibleLines(look.text.slice(0, MAX_CHARACTERS))}</pre>
          )}
          {(look.text?.length ?? 0) > MAX_CHARACTERS && (
            <p class="dim">{t`Only the start is shown. The address above leads to all of it.`}</p>
          )}
        </>
      );
  }
}

export function ResourceDetails({ file, view }: PanelProps & { view: ResourceView }): JSX.Element {
  const { resource, look, index, problems } = view;
  const save = (options: FileOptions) => (): void =>
    attempt(file.name, async () => {
      const files = await (await worker("tables")).resourceFiles(file.ref, index, options);
      if (files.length === 0) throw new Error(t`The file does not hold this resource’s bytes.`);
      for (const { name, bytes } of files) saveFile(name, bytes);
    });
  const address =
    file.outline.imageBase === null
      ? showAddress("offset", resource.offset ?? 0, resource.size)
      : showAddress("rva", resource.rva, resource.size);
  const isConvertible =
    look.kind === "pictures" && look.images.some((image) => "bitCount" in image);
  return (
    <Document>
      <div class="resource-head">
        <div>
          <h3>
            {view.type} {view.name}
          </h3>
          <p class="dim">
            {labelLanguage(resource.language)} · {say(formatSize(resource.size))} ·{" "}
            <span class="mono">
              <Value file={file} shown={address} />
            </span>
          </p>
        </div>
        <div class="actions">
          <Button primary icon="save" label={t`Save`} onClick={save({})} />
          {isConvertible && <Button icon="save" label="PNG" onClick={save({ png: true })} />}
          <Button icon="save" label={t`Raw`} onClick={save({ raw: true })} />
        </div>
      </div>
      {problems.length > 0 && (
        <ul class="card findings">
          {problems.map(say).map((text) => (
            <Finding key={text} tone="error">
              <p>{text}</p>
            </Finding>
          ))}
        </ul>
      )}
      <Content file={file} view={view} />
    </Document>
  );
}
