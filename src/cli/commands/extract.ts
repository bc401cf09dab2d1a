import { Option } from "commander";
import { type Register, withExamples } from "../command.js";
import type { ExtractOptions } from "../extract-files.js";

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export const registerExtract: Register = (program) => {
  withExamples(
    program.command("extract"),
    "pekit extract app.exe -o out",
    "pekit extract app.exe -o out --type dialog --language zh-CN",
    "pekit extract app.exe -o out --type group_icon --png",
    "pekit extract setup.exe -o out --overlay --certificates",
  )
    .description("save resources, sections, the overlay or certificates as files")
    .argument("<file>", 'a file; "-" is standard input')
    .requiredOption("-o, --output <folder>", "where to write; it is made if it is missing")
    .option(
      "--type <type>",
      "only this type, such as dialog, group_icon or 10 (repeatable)",
      collect,
    )
    .option("--name <name>", "only this name or number (repeatable)", collect)
    .option(
      "--language <language>",
      "only this language, such as 1033, en-US or en (repeatable)",
      collect,
    )
    .option("--raw", "write the bytes as they are stored")
    .addOption(new Option("--png", "write bitmaps, icons and cursors as PNG").conflicts("raw"))
    .option("--section <name>", "write this section, by name or number (repeatable)", collect)
    .option("--overlay", "write the data that follows the image")
    .option("--certificates", "write each signature as a .p7b file")
    .option("--force", "replace files that exist")
    .option("--json", "list the files as one line of JSON")
    .action(async (path: string, options: ExtractOptions) => {
      const { runExtract } = await import("../extract-files.js");
      await runExtract(path, options);
    });
};
