import { InvalidArgumentError } from "commander";
import type { Part } from "../../report/part.js";
import { findPart, PARTS } from "../../report/parts/index.js";
import { FILES_ARGUMENT, JSON_OPTION, type Register, withExamples } from "../command.js";
import { DEMANGLE_OPTION } from "../demangler.js";
import { type PartOptions, printParts } from "./parts.js";

const PART_NAMES = PARTS.map(({ name }) => name).join(", ");

function parsePartList(list: string, earlier: Part[] = []): Part[] {
  const parts = list.split(",").map((name) => {
    const part = findPart(name);
    if (!part)
      throw new InvalidArgumentError(`There is no part "${name}". The parts are: ${PART_NAMES}.`);
    return part;
  });
  return [...new Set([...earlier, ...parts])];
}

export const registerDump: Register = (program) => {
  withExamples(
    program.command("dump"),
    "pekit dump app.exe",
    "pekit dump --only headers,imports --json *.dll",
  )
    .description("show every part, or those named")
    .argument(...FILES_ARGUMENT)
    .option("--only <parts>", `a comma-separated list of: ${PART_NAMES}`, parsePartList)
    .option(...JSON_OPTION)
    .option(...DEMANGLE_OPTION)
    .action((paths: string[], options: PartOptions & { only?: Part[] }) =>
      printParts(paths, options.only ?? PARTS, options, "such parts"),
    );
};
