/** The `resources` command's own listing. It decodes every resource, so it is loaded late. */
import { type Executable, storeOf } from "../executable/executable.js";
import type { Resource } from "../format/directories/resources.js";
import { type Contents, readContents } from "../resources/contents.js";
import type { IconImage } from "../resources/icons.js";
import { describeLanguage } from "../resources/languages.js";
import type { Manifest } from "../resources/manifest.js";
import type { Menu } from "../resources/menus.js";
import { describeVersion, mainStrings } from "../resources/version.js";
import { type Block, table } from "./blocks.js";
import { definePart, type Part } from "./part.js";
import { resources } from "./parts/resources.js";
import { plural } from "./values.js";

const MAX_LENGTH = 60;
const MAX_ITEMS = 20;

function shorten(text: string): string {
  const characters = Array.from(
    text
      .slice(0, 4 * MAX_LENGTH)
      .replace(/\s+/g, " ")
      .trim(),
  );
  if (characters.length <= MAX_LENGTH) return characters.join("");
  return `${characters
    .slice(0, MAX_LENGTH - 1)
    .join("")
    .trimEnd()}…`;
}

function listOf<T>(items: readonly T[], show: (item: T) => string | null | undefined): string {
  return items.slice(0, MAX_ITEMS).map(show).filter(Boolean).join(", ");
}

function previewTexts(texts: readonly { text: string }[], noun: string): string {
  const listed = listOf(texts, ({ text }) => `"${text.slice(0, 2 * MAX_LENGTH).trim()}"`);
  return texts.length > 1 ? `${plural(texts.length, noun)}: ${listed}` : listed;
}

function previewImages(images: readonly IconImage[]): string {
  const [only] = images;
  if (only && images.length === 1) {
    const { width, height, bitCount, format, hotSpot } = only;
    const spot = hotSpot ? `, hot spot ${hotSpot.x},${hotSpot.y}` : "";
    return `${width}×${height}, ${format === "png" ? "PNG" : `${bitCount}-bit`}${spot}`;
  }
  const sizes = images
    .toSorted((a, b) => a.width - b.width)
    .map(({ width, height }) => `${width}×${height}`);
  return `${plural(images.length, "image")}${only ? ": " : ""}${listOf([...new Set(sizes)], String)}`;
}

function previewMenu({ items }: Menu): string {
  // A context menu is one popup whose own text is never shown.
  const shown = (items.length === 1 && items[0]?.items) || items;
  return listOf(shown, ({ text }) => text.split("\t")[0]?.replace(/&(.?)/g, "$1"));
}

function previewManifest({ identity, executionLevel, dependencies }: Manifest): string {
  const needs =
    dependencies.length > 0 ? plural(dependencies.length, "dependency", "dependencies") : null;
  return listOf([identity?.name, executionLevel, needs], (item) => item);
}

function describe(contents: Contents): string {
  switch (contents.kind) {
    case "version": {
      const version = describeVersion(contents.info);
      const { FileDescription, ProductName } = mainStrings(version);
      return listOf([version.fileVersion, FileDescription || ProductName], (item) => item);
    }
    case "manifest":
      return previewManifest(contents.manifest);
    case "strings":
      return previewTexts(contents.strings, "string");
    case "messages":
      return previewTexts(contents.messages, "message");
    case "accelerators":
      return listOf(contents.accelerators, ({ shortcut }) => shortcut);
    case "menu":
      return previewMenu(contents.menu);
    case "dialog": {
      const { title, controls } = contents.dialog;
      return `${title ? `"${title}", ` : ""}${plural(controls.length, "control")}`;
    }
    case "fonts":
      return listOf(
        contents.fonts,
        ({ faceName, points }) => `${faceName}${points ? ` ${points} pt` : ""}`,
      );
    case "icon":
    case "cursor":
      return previewImages(contents.images);
    case "bitmap": {
      const { width, height, bitCount, compression } = contents.header;
      return `${width}×${height}, ${bitCount}-bit${compression === "none" ? "" : `, ${compression}`}`;
    }
    case "data":
      return contents.content?.description ?? "";
    case "unreadable":
      return "";
  }
}

/** One short line, or null if there is nothing to say. */
export function previewOf(file: Executable, resource: Resource): string | null {
  const store = storeOf(file);
  const text = describe(readContents(store, resource));
  if (resource.offset === null && resource.size > 0) return "(not stored in the file)";
  return shorten(store.isDamaged(resource) ? `(damaged) ${text}` : text) || null;
}

function languageBlocks(all: readonly Resource[]): Block[] {
  const counts = new Map<number, number>();
  for (const { language } of all) counts.set(language, (counts.get(language) ?? 0) + 1);
  const rows = [...counts]
    .sort(([a], [b]) => a - b)
    .map(([id, count]) => {
      const { tag, name } = describeLanguage(id);
      return [id, tag, name, count];
    });
  return table("Languages", { Id: "number", Tag: "text", Name: "text", Resources: "number" }, rows);
}

export const resourcesWithPreviews: Part = definePart({
  name: resources.name,
  description: resources.description,
  read: (file) => ({
    resources: file.resources.map((resource) => {
      const { tag, name } = describeLanguage(resource.language);
      return {
        ...resource,
        languageTag: tag,
        languageName: name,
        preview: previewOf(file, resource),
      };
    }),
  }),
  blocks: (data) => [
    ...table(
      `Resources (${data.resources.length})`,
      { Type: "text", Name: "text", Language: "text", Size: "number", Preview: "text" },
      data.resources.map(
        ({ type, typeName, name, language, languageTag, languageName, size, preview }) => [
          typeName ?? type,
          name,
          `${language} ${languageTag ?? languageName?.toLowerCase() ?? ""}`.trim(),
          size,
          preview,
        ],
      ),
    ),
    ...languageBlocks(data.resources),
  ],
});
