import { joined, type Message, msg, verbatim } from "../../bytes/message.js";
import { hex } from "../../bytes/text.js";
import { languageName } from "../../resources/languages.js";
import type { Translation, Version, VersionTable } from "../../resources/version.js";
import { type Block, fields, row } from "../blocks.js";
import { definePart } from "../part.js";

function formatTranslation({ language, codePage }: Translation): Message {
  return msg`${languageName(language) ?? msg`Language ${language}`} in code page ${codePage}`;
}

function tableBlocks({ language, codePage, strings }: VersionTable): Block[] {
  const isLabelled = language !== null && codePage !== null;
  return fields(
    isLabelled
      ? msg`Version strings: ${formatTranslation({ language, codePage })}`
      : msg`Version strings`,
    Object.entries(strings).map(([key, value]) => row(verbatim(key), "text", value)),
  );
}

export function versionBlocks(version: Version): Block[] {
  const { fileVersion, productVersion, fixed, tables, translations } = version;
  return [
    ...fields(msg`Version`, [
      row(msg`File version`, "text", fileVersion),
      row(msg`Product version`, "text", productVersion),
      row(msg`Flags`, "text", fixed?.fileFlagsNames.join(" ") || null),
      row(msg`System`, "text", fixed && (fixed.fileOsName ?? hex(fixed.fileOs))),
      row(msg`File type`, "text", fixed && (fixed.fileTypeName ?? fixed.fileType)),
      row(msg`Subtype`, "number", fixed?.fileSubtype || null),
      row(
        msg`Translations`,
        "text",
        translations.length > 0 ? joined(translations.map(formatTranslation)) : null,
      ),
    ]),
    ...tables.flatMap(tableBlocks),
  ];
}

export const version = definePart({
  name: "version",
  description: "version information",
  read: (file) => ({ version: file.version }),
  blocks: (data) => (data.version ? versionBlocks(data.version) : []),
});
