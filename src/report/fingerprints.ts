import type { Fingerprints } from "../analysis/fingerprints.js";
import { type Block, fields, row } from "./blocks.js";

export function fingerprintBlocks({
  imphash,
  richHash,
  md5,
  sha1,
  sha256,
  entropy,
}: Fingerprints): Block[] {
  return fields("Fingerprints", [
    row("imphash", "text", imphash),
    row("Rich hash", "text", richHash),
    row("MD5", "text", md5 ?? null),
    row("SHA-1", "text", sha1 ?? null),
    row("SHA-256", "text", sha256 ?? null),
    row("Entropy", "text", entropy?.toFixed(3) ?? null, "bits per byte, of 8"),
  ]);
}
