import { DIRECTORY_FIELDS } from "./directory-fields.js";
import { linesOf } from "./glossary.js";
import { HEADER_FIELDS } from "./header-fields.js";
import { DIRECTORIES, STRUCTURES } from "./structure-names.js";

export type Bilingual = readonly [english: string, chinese: string];

const headings = new Map<string, Bilingual>();
const explanations = new Map<string, Bilingual>();

for (const [topic = "", chineseName = "", english = "", chinese = "", name] of linesOf(
  STRUCTURES,
)) {
  headings.set(topic, [name ?? capitalised(topic), chineseName]);
  explanations.set(topic, [english, chinese]);
}
for (const [name, english = "", chinese = ""] of linesOf(DIRECTORIES))
  explanations.set(`directory ${name}`, [english, chinese]);

// A line of one column names the layouts to which the fields below it belong.
let layouts: string[] = [];
for (const [names = "", english, chinese = ""] of linesOf(HEADER_FIELDS + DIRECTORY_FIELDS)) {
  if (english === undefined) layouts = names.split(", ");
  else {
    for (const field of names.split(", "))
      for (const layout of layouts) explanations.set(`${layout}.${field}`, [english, chinese]);
  }
}

function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Topics such as "CODEVIEW debug data" and "#Blob stream" share the entry of their kind. */
function kindOf(topic: string): [name: string, kind: string] {
  const [, name = "", kind = ""] = /^(.*) (debug data|stream)$/.exec(topic) ?? [];
  return [name, kind];
}

export function headingOf(topic: string): Bilingual {
  const [name, kind] = kindOf(topic);
  const chinese = headings.get(kind)?.[1];
  return headings.get(topic) ?? [capitalised(topic), chinese ? `${name} ${chinese}` : topic];
}

/** A topic is a part, a structure, "directory NAME" or "LAYOUT.field". */
export function explanationOf(topic: string): Bilingual | undefined {
  // Any layout's reserved fields share one line.
  const general = /\.reserved\d*$/.test(topic) ? "ANY.reserved" : kindOf(topic)[1];
  return explanations.get(topic) ?? explanations.get(general);
}
