// One version string on node.exe, beside resedit. Both sides must produce a file that has it.
import { strictEqual } from "node:assert";
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import {
  appendFileSync,
  copyFileSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { edit } from "../src/edit/index.js";
import { parse } from "../src/index.js";
import { open } from "../src/node/index.js";
import { NODE_EXE } from "../test/support/corpus.js";
import { CLI } from "../test/support/run.js";
import { type Measurement, measureOnce, median, SCRATCH } from "./measure.js";

const RUNS = 7;
const LIMITS = { ratio: 0.25, megabytes: 100 };
const PEER = join(import.meta.dirname, "resedit-peer.mjs");

const PAYLOAD_MEBIBYTES = 1024;

function cell({ cpuMilliseconds, megabytes }: Measurement): string {
  return `${Math.round(cpuMilliseconds)} ms, ${Math.round(megabytes)} MB`;
}

/** Data of no known kind, which makes the writer search for its offset, and an edit that moves it. */
function printPayloadRow(): void {
  const [input, output] = [join(SCRATCH, "payload.exe"), join(SCRATCH, "edited.exe")];
  writeFileSync(input, edit(readFileSync(NODE_EXE)).removeSignature().finish().bytes());
  const piece = randomBytes(2 ** 20);
  for (let count = 0; count < PAYLOAD_MEBIBYTES; count++) appendFileSync(input, piece);
  const value = "long ".repeat(1000);
  const run = measureOnce([
    process.execPath,
    CLI,
    "edit",
    input,
    "-svs",
    "Comments",
    value,
    "-o",
    output,
  ]);
  const edited = open(output);
  strictEqual(edited.version?.tables[0]?.strings.Comments, value);
  strictEqual(edited.overlay?.size, PAYLOAD_MEBIBYTES * 2 ** 20);
  edited.close();
  for (const path of [input, output]) rmSync(path);
  const verdict = run.megabytes <= LIMITS.megabytes ? "" : " (missed)";
  console.log(`| With a 1 GiB payload | ${cell(run)} | | | ${LIMITS.megabytes} MB${verdict} |`);
}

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
      (run) => run.cpuMilliseconds,
    ),
  ) as [Measurement, Measurement];
  const ratio = ours.cpuMilliseconds / theirs.cpuMilliseconds;
  const isMet = ratio <= LIMITS.ratio && ours.megabytes <= LIMITS.megabytes;
  console.log(
    `| ${work} | ${cell(ours)} | ${cell(theirs)} | ${ratio.toFixed(2)} | ${LIMITS.ratio}, ${LIMITS.megabytes} MB${isMet ? "" : " (missed)"} |`,
  );
}

console.log(
  `One version string on node.exe (${Math.round(statSync(NODE_EXE).size / 2 ** 20)} MiB); CPU time, the median of ${RUNS} runs.\n`,
);
console.log("| Output | pekit | resedit | Ratio | Target |\n|---|---|---|---|---|");
printRow("A new file", false);
printRow("In place", true);
printPayloadRow();
