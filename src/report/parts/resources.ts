import { isUnlinked } from "../../format/resources.js";
import { languageTag } from "../../resources/languages.js";
import { table } from "../blocks.js";
import { definePart, type Part } from "../part.js";

export const resources: Part = definePart({
  name: "resources",
  description: "resources",
  read: (file) => ({ resources: file.resources }),
  blocks: (data, file) => {
    const byOffset = isUnlinked(file.format);
    return table(
      `Resources (${data.resources.length})`,
      {
        Type: "text",
        Name: "text",
        Language: "number",
        Tag: "text",
        ...(byOffset ? { Offset: "offset" } : { RVA: "rva" }),
        Size: "number",
      },
      data.resources.map(({ type, typeName, name, language, rva, offset, size }) => [
        typeName ?? type,
        name,
        language,
        languageTag(language),
        byOffset ? offset : rva,
        size,
      ]),
    );
  },
});
