import type { ByteSource } from "../../bytes/source.js";
import { type Executable, parse } from "../../executable/executable.js";

/** An ARM64X image as an x64 or ARM64EC process sees it, with other exports. Valid while `file` is open. */
export function emulatedView(file: Executable): Executable {
  const patches = new Map<number, number>();
  const fixups = file.loadConfig?.dynamicRelocations.flatMap((entry) => entry.fixups) ?? [];
  for (const { rva, size, value, delta } of fixups) {
    const offset = file.rvaToOffset(rva);
    if (offset === null) continue;
    const stored = (): bigint =>
      file.read(offset, size).reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
    const word = delta === null ? (value ?? 0n) : stored() + BigInt(delta);
    for (let index = 0; index < size; index++)
      patches.set(offset + index, Number(BigInt.asUintN(8, word >> BigInt(8 * index))));
  }
  const source: ByteSource = {
    size: file.size,
    read: (offset, length) =>
      file.read(offset, length).map((byte, index) => patches.get(offset + index) ?? byte),
  };
  return parse(source);
}
