/** Finds text or bytes in a file of any size. */
import { PekitError } from "../../bytes/errors.js";
import { msg } from "../../bytes/message.js";
import type { ByteSource, Extent } from "../../bytes/source.js";
import type { Progress } from "../model.js";
import { pace, STEP } from "./pace.js";

export interface Search {
  mode: "text" | "bytes";
  query: string;
  /** Forward, the first offset that may match; backward, the first that may not. */
  from: number;
  backward: boolean;
}

/** A byte matches where `byte & mask` equals the value. */
interface Pattern {
  values: number[];
  masks: number[];
}

const EXACT = 0xff;
const ANY_CASE = 0xdf;

function bytePattern(query: string): Pattern {
  const text = query.replace(/0x|\\x|[\s,]/gi, "");
  if (!/^([\da-f?]{2})+$/i.test(text))
    throw new PekitError("invalid-argument", msg`Give pairs of hex digits, such as 4D 5A ?? 00`);
  const pairs = text.match(/../g) ?? [];
  return {
    values: pairs.map((pair) => Number.parseInt(pair.replaceAll("?", "0"), 16)),
    masks: pairs.map((pair) =>
      Number.parseInt(pair.replace(/[^?]/g, "f").replaceAll("?", "0"), 16),
    ),
  };
}

function textPattern(query: string, encode: (character: string) => number[]): Pattern {
  const pattern: Pattern = { values: [], masks: [] };
  for (const character of query) {
    encode(character).forEach((byte, index) => {
      const mask = index === 0 && /[a-z]/i.test(character) ? ANY_CASE : EXACT;
      pattern.values.push(byte & mask);
      pattern.masks.push(mask);
    });
  }
  return pattern;
}

function patternsOf({ mode, query }: Search): Pattern[] {
  if (mode === "bytes") return [bytePattern(query)];
  const utf8 = new TextEncoder();
  return [
    textPattern(query, (character) => [...utf8.encode(character)]),
    textPattern(query, (character) =>
      character.split("").flatMap((unit) => [unit.charCodeAt(0) & 0xff, unit.charCodeAt(0) >> 8]),
    ),
  ];
}

/** The first or last match that starts before `limit`, or -1. */
function indexOf(bytes: Uint8Array, limit: number, pattern: Pattern, backward: boolean): number {
  const { values, masks } = pattern;
  const end = Math.min(limit, bytes.length - values.length + 1);
  const step = backward ? -1 : 1;
  for (let at = backward ? end - 1 : 0; at >= 0 && at < end; at += step) {
    let matched = 0;
    while (
      matched < values.length &&
      ((bytes[at + matched] as number) & (masks[matched] as number)) === values[matched]
    )
      matched++;
    if (matched === values.length) return at;
  }
  return -1;
}

/** The ranges of starting offsets to try, in order, once around the file. */
function* ranges(size: number, { from, backward }: Search): Generator<[number, number]> {
  const split = Math.min(from, size);
  const halves = [
    [split, size],
    [0, split],
  ] as [number, number][];
  for (const [start, end] of backward ? halves.reverse() : halves) {
    for (let done = 0; done < end - start; done += STEP) {
      const length = Math.min(STEP, end - start - done);
      yield [backward ? end - done - length : start + done, length];
    }
  }
}

/** Text matches as UTF-8 and as UTF-16, and its ASCII letters in either case. */
export async function search(
  source: ByteSource,
  request: Search,
  progress: Progress,
): Promise<Extent | null> {
  if (request.query === "") return null;
  const patterns = patternsOf(request);
  const overlap = Math.max(...patterns.map(({ values }) => values.length)) - 1;
  let searched = 0;
  for (const [start, length] of ranges(source.size, request)) {
    const bytes = source.read(start, Math.min(length + overlap, source.size - start));
    const matches = patterns
      .map((pattern) => ({
        offset: start + indexOf(bytes, length, pattern, request.backward),
        size: pattern.values.length,
      }))
      .filter(({ offset }) => offset >= start)
      .sort((a, b) => (request.backward ? b.offset - a.offset : a.offset - b.offset));
    if (matches[0]) return matches[0];
    searched += length;
    await pace(progress, searched / source.size);
  }
  return null;
}
