import { Option } from "commander";
import { type Register, withExamples } from "../command.js";
import type { DepsOptions } from "../deps.js";

export const registerDeps: Register = (program) => {
  withExamples(
    program.command("deps"),
    "pekit deps app.exe",
    "pekit deps app.exe --path /usr/x86_64-w64-mingw32/lib --list",
    "pekit deps plugin.dll --system C:\\Windows\\System32",
  )
    .description("find the DLLs that a file needs, and what would stop it from loading")
    .argument("<file>", 'a program, DLL or driver; "-" is standard input')
    .option(
      "--path <dir>",
      "search this folder too, as if it were on PATH; may be repeated",
      (folder: string, earlier: string[] = []) => [...earlier, folder],
    )
    .option("--system <dir>", "Windows' system folder, to check its DLLs and not just their names")
    .addOption(new Option("--list", "print the files to ship with it").conflicts(["json", "dot"]))
    .addOption(new Option("--dot", "print the graph for Graphviz").conflicts("json"))
    .option("--json", "print one line of JSON")
    .action(async (path: string, options: DepsOptions) => {
      const { runDeps } = await import("../deps.js");
      await runDeps(path, options);
    });
};
