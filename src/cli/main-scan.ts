import { registerScan } from "./commands/scan.js";
import { exitAtOnce, runMain } from "./main.js";
import { runProgram } from "./program.js";

void runMain(() => runProgram({ "Commands:": [registerScan] })).then(exitAtOnce);
