import { InvalidArgumentError } from "commander";
import { type Register, withExamples } from "../command.js";

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 0xffff)
    throw new InvalidArgumentError("Give a number from 0 to 65535.");
  return Number(text);
}

export const registerView: Register = (program) => {
  withExamples(
    program.command("view"),
    "pekit view app.exe",
    "pekit view old/app.dll new/app.dll",
    "pekit view dist --port 8080 --no-open",
  )
    .description("explore files in the browser; nothing leaves this computer")
    .argument("[path...]", 'files, folders or wildcards; "-" is standard input')
    .option("--port <number>", "listen on this port (default: any free one)", parsePort)
    .option("--no-open", "only print the address")
    .action(async (paths: string[], options: { port?: number; open: boolean }) => {
      const { view } = await import("../view.js");
      await view(paths, options.port ?? 0, options.open);
    });
};
