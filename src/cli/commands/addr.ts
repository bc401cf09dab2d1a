import { InvalidArgumentError, Option } from "commander";
import { JSON_OPTION, type Register, withExamples } from "../command.js";
import { type OutputOptions, reportEachFile } from "../each-file.js";

const KINDS = ["rva", "va", "offset"] as const;
type AddrOptions = OutputOptions & Partial<Record<(typeof KINDS)[number], boolean>>;

/** Decimal, or hex as tools print it: 0x1000, 1000h, 00401000, 7ff6`12340000. */
function parseAddress(text: string): bigint {
  if (/^(0|[1-9]\d*)$/.test(text)) return BigInt(text);
  const digits = /^(?:0x)?([\da-f]+)h?$/i.exec(text.replace(/[`_]/g, ""))?.[1];
  if (!digits) throw new InvalidArgumentError("Give it in hex, such as 0x1000, or in decimal.");
  return BigInt(`0x${digits}`);
}

export const registerAddr: Register = (program) => {
  const command = withExamples(
    program.command("addr"),
    "pekit addr app.exe 0x140001000",
    "pekit addr app.exe 0x400 --offset",
  )
    .description("convert between RVA, VA and file offset, and say what lies there")
    .argument("<file>", 'a file; "-" is standard input')
    .argument(
      "<address>",
      "0x1000 or 4096: a VA from the image base up, and an RVA below it",
      parseAddress,
    )
    .option(...JSON_OPTION)
    .action(async (path: string, address: bigint, options: AddrOptions) => {
      const [{ locate }, { locationBlocks }] = await Promise.all([
        import("../../analysis/locate.js"),
        import("../../report/location.js"),
      ]);
      await reportEachFile([path], options, (file) => {
        const location = locate(
          file,
          address,
          KINDS.find((kind) => options[kind]),
        );
        return { data: location, blocks: () => locationBlocks(location) };
      });
    });
  for (const kind of KINDS) {
    const noun = kind === "offset" ? "a file offset" : kind === "va" ? "a VA" : "an RVA";
    command.addOption(
      new Option(`--${kind}`, `take the address as ${noun}`).conflicts(
        KINDS.filter((other) => other !== kind),
      ),
    );
  }
};
