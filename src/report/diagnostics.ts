import type { Diagnostic } from "../bytes/errors.js";
import { msg } from "../bytes/message.js";
import { hex } from "../bytes/text.js";
import type { Block } from "./blocks.js";

export const SEVERITIES = { error: msg`error`, warning: msg`warning`, info: msg`info` } as const;

export function diagnosticBlocks(diagnostics: readonly Diagnostic[]): Block[] {
  if (diagnostics.length === 0) return [];
  const notes = diagnostics.map(({ severity, message, code, offset }) => ({
    tone: severity,
    text: msg`${severity}: ${message} (${code}, at ${hex(offset)})`,
  }));
  return [{ type: "notes", title: msg`Problems`, notes }];
}
