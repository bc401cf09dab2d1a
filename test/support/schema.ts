import { readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { ROOT } from "./files.js";

// The schema allows the fields of later releases. Here it must name every one.
const schema = JSON.parse(readFileSync(join(ROOT, "docs/schema.json"), "utf8"), (_, value) =>
  value?.type === "object" ? { additionalProperties: false, ...value } : value,
);
const ajv = new Ajv({ inlineRefs: false }).addSchema(schema, "pekit");

/** Why a record does not fit its command's definition. */
export function schemaFaults(command: string, record: object) {
  const name = "error" in record && command !== "scan" ? "failure" : command;
  if (ajv.validate(`pekit#/definitions/${name}`, record)) return [];
  return ajv.errors.map(
    ({ dataPath, params }) => `${command}${dataPath} ${JSON.stringify(params)}`,
  );
}
