/** Lists of paths as people and shells write them. */
import { isUtf8 } from "node:buffer";
import { lstatSync } from "node:fs";
import { PekitError } from "../bytes/errors.js";
import { hasMagic } from "../bytes/text.js";

/** Enough of the list to tell its encoding and separator: more than any path on Linux or macOS. */
const HEAD_SIZE = 8192;
/** Windows' longest path, in UTF-8. */
const MAX_PATH_BYTES = 32_767 * 3;
const [NUL, LF, CR] = [0, 10, 13];

function utf16Encoding(head: Buffer): "utf-16le" | "utf-16be" | null {
  if (hasMagic(head, "\xff\xfe")) return "utf-16le";
  if (hasMagic(head, "\xfe\xff")) return "utf-16be";
  // With no mark: NUL-separated names have no line ends, and are seldom four single letters in a row.
  const text = head.toString("latin1");
  if (/^(?:[^\0]\0){4}|^(?:..)*?\n\0/s.test(text) && /^(?:..)*?[./\\]\0/s.test(text))
    return "utf-16le";
  return text.startsWith("\0") && /^(?:..)*?\0[./\\]/s.test(text) ? "utf-16be" : null;
}

function readHead(pieces: Iterator<Uint8Array>): Buffer {
  let head = Buffer.alloc(0);
  while (head.length < HEAD_SIZE) {
    const next = pieces.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  return head;
}

/** The list as 8-bit text with no byte-order mark. */
function* asBytes(pieces: Generator<Uint8Array>): Generator<Buffer> {
  const head = readHead(pieces);
  const encoding = utf16Encoding(head.subarray(0, HEAD_SIZE));
  const decoder = encoding && new TextDecoder(encoding);
  const convert = (piece: Uint8Array): Buffer =>
    decoder ? Buffer.from(decoder.decode(piece, { stream: true })) : Buffer.from(piece);
  yield convert(head);
  for (const piece of pieces) yield convert(piece);
}

function* split(pieces: Iterable<Buffer>): Generator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  let isNulSeparated: boolean | undefined;
  for (const piece of pieces) {
    isNulSeparated ??= piece.includes(NUL);
    const text = Buffer.concat([rest, piece]);
    let start = 0;
    for (let at = rest.length; at < text.length; at++) {
      const byte = text[at];
      if (byte !== NUL && (isNulSeparated || (byte !== LF && byte !== CR))) continue;
      yield text.subarray(start, at);
      start = at + 1;
    }
    rest = text.subarray(start);
    if (rest.length > MAX_PATH_BYTES)
      throw new PekitError(
        "invalid-argument",
        `this is no list of files: a line is longer than ${MAX_PATH_BYTES} bytes`,
      );
  }
  yield rest;
}

/** PowerShell pads lines with spaces and Explorer's "Copy as path" adds quotes, but a real name may have either. */
function tidy(line: string): string {
  const bare = line.trim().replace(/^"(.*)"$/s, "$1");
  if (bare === line) return line;
  try {
    return lstatSync(line) && line;
  } catch {
    return bare;
  }
}

/** Paths by line or NUL, in UTF-8 or UTF-16, read as they are needed. A name that is not UTF-8 stays bytes. */
export function* parseFileList(pieces: Generator<Uint8Array>): Generator<string | Uint8Array> {
  for (const line of split(asBytes(pieces))) {
    // Trimming also drops a byte-order mark, which joined lists may have on any line.
    const path = isUtf8(line) ? tidy(line.toString()) : Uint8Array.from(line);
    if (path.length > 0) yield path;
  }
}
