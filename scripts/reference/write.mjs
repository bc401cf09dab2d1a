// Writes the two files that are generated from the source, into docs/ or the folder given.
import { writeFileSync } from "node:fs";
import { buildApi } from "./api.mjs";
import { buildSchema } from "./schema.mjs";

const [, , folder = "docs"] = process.argv;
writeFileSync(`${folder}/api.md`, buildApi());
writeFileSync(`${folder}/schema.json`, `${JSON.stringify(buildSchema(), null, 1)}\n`);
