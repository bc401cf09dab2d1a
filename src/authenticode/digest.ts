import { createHash } from "#hashes";
import type { HashAlgorithm } from "../bytes/hashes.js";
import { chunks } from "../bytes/source.js";
import { checksumOffset } from "../format/checksum.js";
import { DirectoryEntry } from "../format/headers/layouts.js";
import type { Image } from "../format/image.js";

const CHECKSUM_SIZE = 4;

/**
 * Hashes all that lies before the certificate table, but for the two fields that signing changes.
 * Going section by section, as the specification words it, would leave the gaps between them out.
 */
export function imageDigests(
  image: Image,
  tableOffset: number,
  algorithms: Iterable<HashAlgorithm>,
): Map<HashAlgorithm, Uint8Array> {
  const states = [...new Set(algorithms)].map((name) => [name, createHash(name)] as const);
  if (states.length === 0) return new Map();
  const checksum = checksumOffset(image);
  const entry = image.entryOffset("certificate");
  const ranges = [
    [0, checksum],
    [checksum + CHECKSUM_SIZE, entry],
    [entry + DirectoryEntry.size, tableOffset],
  ] as const;
  for (const [from, to] of ranges) {
    for (const chunk of chunks(image.reader.cache.source, from, to - from))
      for (const [, state] of states) state.update(chunk);
  }
  return new Map(states.map(([name, state]) => [name, state.digest()]));
}
