import { table } from "../blocks.js";
import { definePart, type Part } from "../part.js";

export const resources: Part = definePart({
  name: "resources",
  description: "resources",
  read: (file) => ({ resources: file.resources }),
  blocks: (data) =>
    table(
      `Resources (${data.resources.length})`,
      { Type: "text", Name: "text", Language: "number", RVA: "rva", Size: "number" },
      data.resources.map(({ type, typeName, name, language, rva, size }) => [
        typeName ?? type,
        name,
        language,
        rva,
        size,
      ]),
    ),
});
