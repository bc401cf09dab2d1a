/** MESSAGETABLE: ranges of ids, each with a run of entries, for FormatMessage and the event log. */
import { u16, u32 } from "../bytes/fields.js";
import { msg } from "../bytes/message.js";
import { type OnProblem, refuse, tolerate } from "../bytes/problem.js";
import { struct } from "../bytes/struct.js";
import { decodeUtf16 } from "../bytes/text.js";
import { decodeAnsi, UTF8_CODE_PAGE, upToNul } from "./code-pages.js";
import { Scanner } from "./scanner.js";

const Range = struct("MESSAGE_RESOURCE_BLOCK", { lowId: u32, highId: u32, offsetToEntries: u32 });
const EntryHeader = struct("MESSAGE_RESOURCE_ENTRY", { length: u16, flags: u16 });
const ENCODINGS = ["ansi", "utf-16", "utf-8"] as const;

export interface Message {
  id: number;
  text: string;
  encoding: (typeof ENCODINGS)[number];
}

function readMessage(scanner: Scanner, id: number, codePage: number): Message {
  const { length, flags } = scanner.read(EntryHeader);
  const encoding = ENCODINGS[flags];
  if (length < EntryHeader.size) throw scanner.problem(msg`has an entry of ${length} bytes`);
  if (!encoding) throw scanner.problem(msg`has an entry of the unknown encoding ${flags}`);
  const bytes = scanner.take(length - EntryHeader.size);
  const text =
    encoding === "utf-16"
      ? decodeUtf16(bytes)
      : decodeAnsi(bytes, encoding === "ansi" ? codePage : UTF8_CODE_PAGE);
  return { id, text: upToNul(text), encoding };
}

/** `codePage` is that of the ANSI entries. */
export function decodeMessages(
  bytes: Uint8Array,
  codePage: number,
  onProblem: OnProblem = refuse,
): Message[] {
  const ranges = new Scanner(bytes, msg`message table`);
  const messages: Message[] = [];
  let used = 0;
  tolerate(onProblem, () => {
    for (let count = ranges.u32(); count > 0; count--) {
      const { lowId, highId, offsetToEntries } = ranges.read(Range);
      const entries = new Scanner(bytes, msg`message table`, offsetToEntries);
      for (let id = lowId; id <= highId; id++) messages.push(readMessage(entries, id, codePage));
      used += entries.at - offsetToEntries;
      if (used > bytes.length) throw ranges.problem(msg`has ranges that share their entries`);
    }
  });
  return messages;
}
