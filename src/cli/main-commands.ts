import { COMMAND_GROUPS } from "./command-groups.js";
import { runMain } from "./main.js";
import { runProgram } from "./program.js";

void runMain(() => runProgram(COMMAND_GROUPS));
