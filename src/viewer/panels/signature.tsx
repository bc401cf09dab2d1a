import { signal } from "@preact/signals";
import type { JSX } from "preact";
import { visible } from "../shown.js";
import { asset } from "../state/assets.js";
import { askForFiles } from "../state/intake.js";
import { attempt } from "../state/notices.js";
import { worker } from "../state/workers.js";
import { say, t } from "../text/translate.js";
import { Button, setter } from "../ui/controls.js";
import { Document, Verdict, Waiting } from "../ui/layout.js";
import type { PanelProps } from "../ui/pane-context.js";
import { useRequest } from "../ui/use-request.js";
import { Blocks } from "./blocks.js";

/** The user's own roots, which take the place of the built-in ones for every file. */
const ownRoots = signal<{ names: string; files: Uint8Array[] } | null>(null);

function chooseRoots(): void {
  askForFiles("files", (chosen) => {
    const names = visible(chosen.map(({ name }) => name).join(", "));
    attempt(names, async () => {
      const files = await (await worker("checks")).readRoots(chosen);
      ownRoots.value = { names, files };
    });
  });
}

export function Signature({ file }: PanelProps): JSX.Element {
  const own = ownRoots.value;
  const result = useRequest(async () => {
    const roots = own?.files ?? [new Uint8Array(await asset("roots"))];
    return (await worker("checks")).signature(file.ref, roots);
  }, [own]);
  if (result.pending || !result.value) return <Waiting request={result} />;
  const [first, ...blocks] = result.value;
  const [headline, ...details] = first?.type === "notes" ? first.notes : [];
  return (
    <Document>
      <Verdict tone={headline?.tone ?? "plain"} title={say(headline?.text ?? "")}>
        {details.map(({ text }, index) => (
          <p key={index}>{say(text)}</p>
        ))}
      </Verdict>
      <div class="footnote">
        <p class="dim">
          {own
            ? t`Trusted roots: ${own.names}.`
            : t`Trusted roots: the built-in list, which lacks Microsoft’s own.`}{" "}
          {t`Revocation and catalogue signatures are not checked.`}
        </p>
        <Button icon="signature" label={t`Choose roots…`} onClick={chooseRoots} />
        {own && (
          <Button icon="close" label={t`Use the built-in roots`} onClick={setter(ownRoots, null)} />
        )}
      </div>
      <Blocks file={file} blocks={blocks} />
    </Document>
  );
}
