/** Metadata of hybrid images (ARM64EC, ARM64X, x86 CHPE), which mix code for two machines. */
import { hex32, type Rva, rva, u32, type Va } from "../../bytes/fields.js";
import { type Message, msg } from "../../bytes/message.js";
import { type Layout, type Prefix, prefixOf, type Shape, struct } from "../../bytes/struct.js";
import type { Image } from "../image.js";

export const ChpeHeader = struct("IMAGE_ARM64EC_METADATA", {
  version: u32,
  codeMap: rva,
  codeMapCount: u32,
  codeRangesToEntryPoints: rva,
  redirectionMetadata: rva,
  dispatchCallNoRedirect: rva,
  dispatchRet: rva,
  dispatchCall: rva,
  dispatchIcall: rva,
  dispatchIcallCfg: rva,
  alternateEntryPoint: rva,
  auxiliaryIat: rva,
  codeRangesToEntryPointsCount: u32,
  redirectionMetadataCount: u32,
  getX64InformationFunctionPointer: rva,
  setX64InformationFunctionPointer: rva,
  extraRfeTable: rva,
  extraRfeTableSize: u32,
  dispatchFptr: rva,
  auxiliaryIatCopy: rva,
  auxiliaryDelayloadIat: rva,
  auxiliaryDelayloadIatCopy: rva,
  hybridImageInfoBitfield: hex32,
});
const CodeRange = struct("IMAGE_CHPE_RANGE_ENTRY", { startAndKind: hex32, length: u32 });
const EntryPoint = struct("IMAGE_ARM64EC_CODE_RANGE_ENTRY_POINT", {
  startRva: rva,
  endRva: rva,
  entryPoint: rva,
});
const Redirection = struct("IMAGE_ARM64EC_REDIRECTION_ENTRY", { source: rva, destination: rva });

export interface ChpeMetadata extends Prefix<Shape<typeof ChpeHeader>> {
  codeRanges: { rva: Rva; size: number; architecture: string | null }[];
  entryPoints: Shape<typeof EntryPoint>[];
  redirections: Shape<typeof Redirection>[];
}

export function readChpeMetadata(image: Image, address: Va | null): ChpeMetadata | null {
  if (!address) return null;
  const region = image.atVa(address, msg`CHPE metadata`, image.entryOffset("loadConfig"));
  // The x86 form shares only its first three fields with ARM64EC's, whose last three came with version 2.
  const isX86 = image.bits === 32;
  const size = isX86
    ? ChpeHeader.offsetOf("codeRangesToEntryPoints")
    : region.u32(0) < 2
      ? ChpeHeader.offsetOf("auxiliaryDelayloadIat")
      : ChpeHeader.size;
  const header = region.read(prefixOf(ChpeHeader, size));
  const table = <T>(layout: Layout<T>, at: Rva | null, count: number | null, what: Message): T[] =>
    (at && count
      ? image.reader.attempt(() => image.at(at, what, region.offset).table(layout, 0, count))
      : null) ?? [];
  const [kindMask, kinds] = isX86 ? [1, ["x86", "ARM64"]] : [3, ["ARM64", "ARM64EC", "x64"]];
  return {
    ...header,
    codeRanges: table(CodeRange, header.codeMap, header.codeMapCount, msg`CHPE code map`).map(
      ({ startAndKind, length }) => ({
        rva: startAndKind - (startAndKind & kindMask),
        size: length,
        architecture: kinds[startAndKind & kindMask] ?? null,
      }),
    ),
    entryPoints: table(
      EntryPoint,
      header.codeRangesToEntryPoints,
      header.codeRangesToEntryPointsCount,
      msg`CHPE entry point table`,
    ),
    redirections: table(
      Redirection,
      header.redirectionMetadata,
      header.redirectionMetadataCount,
      msg`CHPE redirection table`,
    ),
  };
}
