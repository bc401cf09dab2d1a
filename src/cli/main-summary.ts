import { exitAtOnce, runMain } from "./main.js";
import { printSummaries } from "./summaries.js";

void runMain(() => printSummaries(process.argv.slice(2), {})).then(exitAtOnce);
