// One version string on node.exe, beside resedit. Both sides must produce a file that has it.
import { strictEqual } from "node:assert";
import { execFileSync } from "node:child_process";
import { copyFileSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { parse } from "../src/index.js";
import { NODE_EXE } from "../test/support/corpus.js";
import { CLI } from "../test/support/run.js";
import { type Measurement, measureOnce, median, SCRATCH } from "./measure.js";

const RUNS = 7;
const LIMITS = { ratio: 0.25, megabytes: 100 };
const PEER = join(import.meta.dirname, "resedit-peer.mjs");

function printRow(work: string, inPlace: boolean): void {
  const sides = [
    (input: string, output: string, value: string): string[] => [
      CLI,
      "edit",
      input,
      "-svs",
      "ProductName",
      value,
      "-o",
      output,
    ],
    (input: string, output: string, value: string): string[] => [
      PEER,
      input,
      output,
      "ProductName",
      value,
    ],
  ];
  // The first round only warms the file cache.
  const rounds = Array.from({ length: RUNS + 1 }, (_, round) =>
    sides.map((command) => {
      const output = join(SCRATCH, "node.exe");
      const value = `Round ${round}`;
      if (inPlace) copyFileSync(NODE_EXE, output);
      // Each side pays for its own writing only.
      execFileSync("sync", ["--file-system", SCRATCH]);
      const run = measureOnce([
        process.execPath,
        ...command(inPlace ? output : NODE_EXE, output, value),
      ]);
      strictEqual(parse(readFileSync(output)).version?.tables[0]?.strings.ProductName, value);
      rmSync(output);
      return run;
    }),
  ).slice(1);
  const [ours, theirs] = [0, 1].map((side) =>
    median(
      rounds.map((round) => round[side] as Measurement),
      (run) => run.milliseconds,
    ),
  ) as [Measurement, Measurement];
  const cell = ({ milliseconds, megabytes }: Measurement): string =>
    `${Math.round(milliseconds)} ms, ${Math.round(megabytes)} MB`;
  const ratio = ours.milliseconds / theirs.milliseconds;
  const isMet = ratio <= LIMITS.ratio && ours.megabytes <= LIMITS.megabytes;
  console.log(
    `| ${work} | ${cell(ours)} | ${cell(theirs)} | ${ratio.toFixed(2)} | ${LIMITS.ratio}, ${LIMITS.megabytes} MB${isMet ? "" : " (missed)"} |`,
  );
}

console.log(
  `One version string on node.exe (${Math.round(statSync(NODE_EXE).size / 2 ** 20)} MiB); the median of ${RUNS} runs.\n`,
);
console.log("| Output | pekit | resedit | Ratio | Target |\n|---|---|---|---|---|");
printRow("A new file", false);
printRow("In place", true);
