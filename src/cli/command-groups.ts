import type { CommandGroups } from "./command.js";
import { registerAddr } from "./commands/addr.js";
import { registerAudit } from "./commands/audit.js";
import { registerDeps } from "./commands/deps.js";
import { registerDiff } from "./commands/diff.js";
import { registerDump } from "./commands/dump.js";
import { registerEdit } from "./commands/edit.js";
import { registerExtract } from "./commands/extract.js";
import { registerIcon } from "./commands/icon.js";
import { registerParts } from "./commands/parts.js";
import { registerRebase } from "./commands/rebase.js";
import { registerScan } from "./commands/scan.js";
import { registerSplitDebug } from "./commands/split-debug.js";
import { registerSummary } from "./commands/summary.js";
import { registerVerify } from "./commands/verify.js";
import { registerView } from "./commands/view.js";

export const COMMAND_GROUPS: CommandGroups = {
  "Read:": [
    registerSummary,
    registerDump,
    registerAddr,
    registerView,
    registerScan,
    registerExtract,
    registerIcon,
  ],
  "Check:": [registerVerify, registerAudit, registerDeps, registerDiff],
  "Change:": [registerEdit, registerRebase, registerSplitDebug],
  "Read one part:": [registerParts],
};
