import { hex } from "../../bytes/text.js";
import { describeLanguage } from "../../resources/languages.js";
import type { Translation, Version, VersionTable } from "../../resources/version.js";
import { type Block, fields, row } from "../blocks.js";
import { definePart, type Part } from "../part.js";

function formatTranslation({ language, codePage }: Translation): string {
  return `${describeLanguage(language).name ?? `Language ${language}`} in code page ${codePage}`;
}

function tableBlocks({ language, codePage, strings }: VersionTable): Block[] {
  const label =
    language === null || codePage === null ? "" : `: ${formatTranslation({ language, codePage })}`;
  return fields(
    `Version strings${label}`,
    Object.entries(strings).map(([key, value]) => row(key, "text", value)),
  );
}

export function versionBlocks(version: Version): Block[] {
  const { fileVersion, productVersion, fixed, tables, translations } = version;
  return [
    ...fields("Version", [
      row("File version", "text", fileVersion),
      row("Product version", "text", productVersion),
      row("Flags", "text", fixed?.fileFlagsNames.join(" ") || null),
      row("System", "text", fixed && (fixed.fileOsName ?? hex(fixed.fileOs))),
      row("File type", "text", fixed && (fixed.fileTypeName ?? fixed.fileType)),
      row("Subtype", "number", fixed?.fileSubtype || null),
      row("Translations", "text", translations.map(formatTranslation).join(", ") || null),
    ]),
    ...tables.flatMap(tableBlocks),
  ];
}

export const version: Part = definePart({
  name: "version",
  description: "version information",
  read: (file) => ({ version: file.version }),
  blocks: (data) => (data.version ? versionBlocks(data.version) : []),
});
