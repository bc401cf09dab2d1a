import type { Diagnostic } from "../bytes/errors.js";
import { hex } from "../bytes/text.js";
import type { Block } from "./blocks.js";

export function diagnosticBlocks(diagnostics: readonly Diagnostic[]): Block[] {
  if (diagnostics.length === 0) return [];
  const notes = diagnostics.map(({ severity, message, code, offset }) => ({
    tone: severity,
    text: `${severity}: ${message} (${code}, at ${hex(offset)})`,
  }));
  return [{ type: "notes", title: "Problems", notes }];
}
