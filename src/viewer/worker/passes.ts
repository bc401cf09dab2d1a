/** Measures that take a file's bytes rather than its structures. */
import { createHash } from "#hashes";
import { ByteHistogram, entropyOf } from "../../analysis/entropy.js";
import { FILE_HASHES, type FileHash } from "../../analysis/fingerprints.js";
import type { ByteSource } from "../../bytes/source.js";
import { hexBytes } from "../../bytes/text.js";
import type { Progress } from "../model.js";
import { pace, STEP } from "./pace.js";

export type Digests = Record<FileHash, string> & { entropy: number };

export interface EntropyCurve {
  /** Bits per byte, for each stretch of `step` bytes. */
  points: number[];
  step: number;
  /** Whether each point was taken from only the start of its stretch. */
  sampled: boolean;
}

const CURVE_POINTS = 320;
/** Fewer bytes than this cannot reach 8 bits. */
const LEAST_STEP = 256;
const SAMPLE_SIZE = 32 * 1024;

/** What `fingerprint` computes in one go, here a piece at a time, so that it can be given up. */
export async function digestsOf(source: ByteSource, progress: Progress): Promise<Digests> {
  const hashes = FILE_HASHES.map((name) => [name, createHash(name)] as const);
  const histogram = new ByteHistogram();
  for (let start = 0; start < source.size; start += STEP) {
    await pace(progress, start / source.size);
    const bytes = source.read(start, Math.min(STEP, source.size - start));
    for (const [, hash] of hashes) hash.update(bytes);
    histogram.update(bytes);
  }
  const texts = Object.fromEntries(hashes.map(([name, hash]) => [name, hexBytes(hash.digest())]));
  return { ...(texts as Record<FileHash, string>), entropy: histogram.entropy() };
}

export async function entropyCurve(source: ByteSource, progress: Progress): Promise<EntropyCurve> {
  const step = Math.max(LEAST_STEP, Math.ceil(source.size / CURVE_POINTS));
  // A read costs about the same whatever its size, so one serves as many points as it can.
  const perRead = Math.max(1, Math.floor(STEP / step));
  const sampled = perRead < 4;
  const stride = sampled ? step : step * perRead;
  const points: number[] = [];
  for (let start = 0; start < source.size; start += stride) {
    await pace(progress, start / source.size);
    const bytes = source.read(start, Math.min(sampled ? SAMPLE_SIZE : stride, source.size - start));
    for (let at = 0; at < bytes.length; at += step)
      points.push(entropyOf(bytes.subarray(at, at + step)));
  }
  return { points, step, sampled };
}
