import { createHash, md5Hex } from "#hashes";
import {
  type Checks,
  checkBoolean,
  checkChoice,
  checkKnownOptions,
  checkList,
} from "../bytes/arguments.js";
import type { Hash } from "../bytes/hashes.js";
import { type ByteSource, chunks } from "../bytes/source.js";
import { hexBytes } from "../bytes/text.js";
import { checkFile, type Executable, imageOf } from "../executable/executable.js";
import type { ImportedFunction } from "../format/directories/thunks.js";
import { ByteHistogram } from "./entropy.js";
import { nameOfOrdinal } from "./ordinal-names.js";

export const FILE_HASHES = ["md5", "sha1", "sha256"] as const;
export type FileHash = (typeof FILE_HASHES)[number];

/** What needs every byte of the file, and so is computed only on request. */
export interface FingerprintOptions {
  hashes?: readonly FileHash[];
  entropy?: boolean;
}

/** Hashes are in lower-case hex. */
export interface Fingerprints extends Partial<Record<FileHash, string>> {
  /** Null for a file with no imports. */
  imphash: string | null;
  /** Null for a file with no Rich header. */
  richHash: string | null;
  /** Of the whole file, in bits per byte. */
  entropy?: number;
}

const RICH_TRAILER_SIZE = 8;
/** MAX_PATH. Each function repeats its module's name, so a longer one would multiply the work. */
const MAX_MODULE_NAME = 260;
const MAX_PENDING_TEXT = 1 << 16;

export function imphashOf({ imports }: Executable): string | null {
  // Only a long list needs a running hash, which costs more to start than most lists do to hash.
  let running: Hash | undefined;
  let text = "";
  for (const { module, functions } of imports) {
    const fileName = module.slice(0, MAX_MODULE_NAME).toLowerCase();
    const prefix = `,${fileName.replace(/\.(dll|ocx|sys)$/, "")}.`;
    for (let index = 0; index < functions.length; index++) {
      if (text.length > MAX_PENDING_TEXT) {
        running ??= createHash("md5");
        running.update(text.toLowerCase());
        text = "";
      }
      const { name, ordinal } = functions[index] as ImportedFunction;
      text += text === "" && !running ? prefix.slice(1) : prefix;
      text += name ?? nameOfOrdinal(fileName, ordinal ?? 0) ?? `ord${ordinal}`;
    }
  }
  if (!running) return text === "" ? null : md5Hex(text.toLowerCase());
  running.update(text.toLowerCase());
  return hexBytes(running.digest());
}

export function richHashOf(file: Executable): string | null {
  const header = file.richHeader;
  if (!header) return null;
  const masked = file.read(header.offset, header.size - RICH_TRAILER_SIZE);
  return md5Hex(masked.map((byte, index) => byte ^ (header.key >>> (8 * (index % 4)))));
}

function checkHashes(value: unknown, what: string): FileHash[] {
  return checkList(checkChoice(FILE_HASHES))(typeof value === "string" ? [value] : value, what);
}

export const FINGERPRINT_CHECKS: Checks<FingerprintOptions> = {
  hashes: checkHashes,
  entropy: checkBoolean,
};

/** The fingerprints that need every byte. */
export type Digests = Omit<Fingerprints, "imphash" | "richHash">;

export function readsEveryByte({ hashes = [], entropy = false }: FingerprintOptions): boolean {
  return entropy || hashes.length > 0;
}

export function digestsOf(source: ByteSource, options: FingerprintOptions): Digests {
  const digests: Digests = {};
  if (!readsEveryByte(options)) return digests;
  const running = (options.hashes ?? []).map((name) => ({ name, hash: createHash(name) }));
  const histogram = options.entropy ? new ByteHistogram() : null;
  for (const chunk of chunks(source)) {
    for (const { hash } of running) hash.update(chunk);
    histogram?.update(chunk);
  }
  for (const { name, hash } of running) digests[name] = hexBytes(hash.digest());
  if (histogram) digests.entropy = Math.round(histogram.entropy() * 1e6) / 1e6;
  return digests;
}

/** The fingerprints that collections are sorted by. imphash and the Rich hash equal pefile's. */
export function fingerprint(file: Executable, options: FingerprintOptions = {}): Fingerprints {
  const { source } = imageOf(checkFile(file, "fingerprint")).reader.cache;
  const digests = digestsOf(source, checkKnownOptions(options, "fingerprint", FINGERPRINT_CHECKS));
  return { imphash: imphashOf(file), richHash: richHashOf(file), ...digests };
}
