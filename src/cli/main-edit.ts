import { registerEdit } from "./commands/edit.js";
import { runMain } from "./main.js";
import { runProgram } from "./program.js";

void runMain(() => runProgram({ "Commands:": [registerEdit] }));
