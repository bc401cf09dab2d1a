import { registerDump } from "./commands/dump.js";
import { runMain } from "./main.js";
import { runProgram } from "./program.js";

void runMain(() => runProgram({ "Commands:": [registerDump] }));
