import { registerDump } from "./commands/dump.js";
import { exitAtOnce, runMain } from "./main.js";
import { runProgram } from "./program.js";

void runMain(() => runProgram({ "Commands:": [registerDump] })).then(exitAtOnce);
