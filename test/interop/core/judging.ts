import { basename, relative } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { CORPUS } from "../../support/corpus.js";
import { fixturePath } from "../../support/files.js";

/** The core's compiled fixtures, which hold traits that the corpus lacks. */
export const IMAGE_FIXTURES = [
  "debug-repro-cet.exe",
  "delay-ordinal-tls-x64.exe",
  "delay-ordinal-tls-x86.exe",
  "exports-gaps-forwarders.dll",
  "hybrid-arm64ec.dll",
  "hybrid-arm64x.dll",
  "load-config-x86.exe",
  "mingw-long-section-names.exe",
  "unwind-arm64.exe",
  "unwind-thumb2.exe",
  "unwind-x64.exe",
].map(fixturePath);

export const shortName = (path: string) =>
  path.startsWith(CORPUS) ? relative(CORPUS, path) : basename(path);

/** Null if the two are equal; else the first place where they differ. */
export function firstDifference(ours: unknown, theirs: unknown, at = ""): string | null {
  if (isDeepStrictEqual(ours, theirs)) return null;
  if (ours && theirs && typeof ours === "object" && typeof theirs === "object") {
    for (const key of new Set([...Object.keys(ours), ...Object.keys(theirs)])) {
      const found = firstDifference(
        ours[key as keyof object],
        theirs[key as keyof object],
        `${at}.${key}`,
      );
      if (found) return found;
    }
  }
  return `${at}: ours ${JSON.stringify(ours)?.slice(0, 200)}, theirs ${JSON.stringify(theirs)?.slice(0, 200)}`;
}
