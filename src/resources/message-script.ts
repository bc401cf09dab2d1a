/** A message table as the .mc text that a message compiler takes. */
import { hex } from "../bytes/text.js";
import type { Message } from "./messages.js";

const SEVERITIES = ["Success", "Informational", "Warning", "Error"];

function facilityOf(id: number): number {
  return (id >>> 16) & 0x3fff;
}

function messageLines({ id, text }: Message): string[] {
  return [
    `MessageId=${hex(id & 0xffff)}`,
    `Severity=${SEVERITIES[id >>> 30]}`,
    `Facility=Facility${facilityOf(id)}`,
    "Language=Stored",
    // A period alone would end the message; FormatMessage turns "%." into one.
    ...text
      .replace(/\r?\n$/, "")
      .split(/\r?\n/)
      .map((line) => (line === "." ? "%." : line)),
    ".",
    "",
  ];
}

/** With CR LF line ends, which the compiler copies into the messages. */
export function messageScript(language: number, messages: readonly Message[]): string {
  const facilities = [...new Set(messages.map(({ id }) => facilityOf(id)))];
  return [
    `LanguageNames=(Stored=${hex(language)}:messages)`,
    ...facilities.map((facility) => `FacilityNames=(Facility${facility}=${hex(facility)})`),
    "",
    ...messages.flatMap(messageLines),
  ].join("\r\n");
}
