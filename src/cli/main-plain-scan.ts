import { exitAtOnce, runMain } from "./main.js";
import { runScan } from "./scan-run.js";

const paths = process.argv.slice(3);
void runMain(() => runScan({ paths, list: undefined, asCsv: false })).then(exitAtOnce);
