import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { shorten } from "../../report/values.js";
import type { Language } from "../../resources/languages.js";
import { visible } from "../shown.js";
import { language } from "../state/settings.js";
import { worker } from "../state/workers.js";
import { inWords, t } from "../text/translate.js";
import { ChoiceList, steerFromFilter } from "../ui/choice-list.js";
import { SearchBox, Select } from "../ui/controls.js";
import { Placeholder, Waiting } from "../ui/layout.js";
import { type PanelProps, useKept, useKeptSignal } from "../ui/pane-context.js";
import { useRequest } from "../ui/use-request.js";
import { Viewport } from "../ui/viewport.js";
import { rowOf } from "../ui/virtual-rows.js";
import { labelLanguage, ResourceDetails } from "./resource-view.js";

const ENGLISH = 0x409;
const SIMPLIFIED_CHINESE = 0x804;

/** The interface's language, if the file has it. */
function firstLanguage(languages: readonly Language[]): number {
  const wanted = language() === "zh" ? [SIMPLIFIED_CHINESE, ENGLISH] : [ENGLISH];
  const ids = languages.map(({ id }) => id);
  const isEnglish = ({ tag }: Language): boolean => tag?.startsWith("en") ?? false;
  return wanted.find((id) => ids.includes(id)) ?? languages.find(isEnglish)?.id ?? ids[0] ?? 0;
}

function Browser({
  file,
  languages,
}: PanelProps & { languages: readonly Language[] }): JSX.Element {
  const filter = useKeptSignal("filter", "");
  const chosen = useKeptSignal<number | null>("language", null);
  const cursor = useKeptSignal("cursor", 0);
  const viewport = useKept("list", () => new Viewport(44));
  const query = { filter: filter.value, language: chosen.value ?? firstLanguage(languages) };
  const [start, count] = viewport.stretch;
  const position = cursor.value;
  const page = useRequest(
    async () => (await worker("tables")).resourcePage(file.ref, query, start, count),
    [query.filter, query.language, start, count],
  );
  const view = useRequest(
    async () => (await worker("tables")).resourceView(file.ref, query, position),
    [query.filter, query.language, position],
  );
  const lastFilter = useRef(query.filter);
  useLayoutEffect(() => {
    if (lastFilter.current === query.filter) return;
    lastFilter.current = query.filter;
    cursor.value = 0;
    viewport.scrollTo(0);
  }, [query.filter]);

  const item = (index: number): JSX.Element => {
    const { type, name, preview = "" } = rowOf(page.value, index) ?? {};
    return (
      <>
        <span class="name">
          <span class="type">{type}</span> {name}
        </span>
        <span class="detail">{visible(shorten(inWords(preview)))}</span>
      </>
    );
  };
  const options = languages
    .map((each) => [each.id, labelLanguage(each.id)] as const)
    .sort((a, b) => a[1].localeCompare(b[1]));
  return (
    <div class="stack">
      <div class="toolbar" aria-busy={page.pending || view.pending}>
        <SearchBox
          label={t`Filter`}
          text={filter}
          onKeyDown={(event) => steerFromFilter({ viewport, cursor }, event)}
        />
        <span class="spacer" />
        {languages.length > 1 && (
          <Select label={t`Language`} value={query.language} options={options} onChange={chosen} />
        )}
      </div>
      {!page.value ? (
        <Waiting request={page} />
      ) : page.value.total === 0 ? (
        <Placeholder icon="search">{t`Nothing matches.`}</Placeholder>
      ) : (
        <div class="resources">
          <ChoiceList
            viewport={viewport}
            cursor={cursor}
            label={t`Resources`}
            count={page.value.total}
            item={item}
          />
          {view.value ? (
            <ResourceDetails key={view.value.index} file={file} view={view.value} />
          ) : (
            <Waiting request={view} />
          )}
        </div>
      )}
    </div>
  );
}

export function Resources({ file }: PanelProps): JSX.Element {
  const languages = useRequest(
    async () => (await worker("tables")).resourceLanguages(file.ref),
    [],
  );
  return languages.value ? (
    <Browser file={file} languages={languages.value} />
  ) : (
    <Waiting request={languages} />
  );
}
