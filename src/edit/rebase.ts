import type { ImageFile } from "../analysis/require-image.js";
import { checkAddress, checkBoolean, checkOptions } from "../bytes/arguments.js";
import { PekitError } from "../bytes/errors.js";
import type { Rva, Va } from "../bytes/fields.js";
import type { Input } from "../bytes/source.js";
import { hex } from "../bytes/text.js";
import { alignDown, alignUp } from "../bytes/words.js";
import { damageIn, type Executable, imageOf } from "../executable/executable.js";
import type { Arm64xFixup } from "../format/directories/dynamic-relocations.js";
import type { Relocation } from "../format/directories/relocations.js";
import { FILE_FLAG, SUBSYSTEM } from "../format/headers/flags.js";
import { OptionalHeader } from "../format/headers/layouts.js";
import { ARCHITECTURE } from "../format/machines.js";
import { parseOwn } from "./arguments.js";
import { type Fixup, fixupOf, IA64_BUNDLE_SIZE } from "./fixups.js";
import { imageToChange, overlaps, unchanged } from "./image-file.js";
import type { EditResult, Result } from "./result.js";
import { Rewrite, type WriteOptions } from "./rewrite.js";
import type { Placement } from "./splices.js";

export interface RebaseOptions extends WriteOptions {
  /** Otherwise the time stamp goes up by 1, so that imports bound to the old addresses are noticed. */
  keepTimestamp?: boolean;
}

const GRANULARITY = 0x10000;
const END_OF_USER_SPACE = { 32: 0x80000000n, 64: 0x800000000000n } as const;
const ARM64X_OPERAND_OFFSET = 2;

function cannotMove(reason: string): PekitError {
  return new PekitError("cannot-move", `it cannot move: ${reason}`);
}

function invalidBase(reason: string): PekitError {
  return new PekitError("invalid-base", reason);
}

/** The addresses that an image takes up. */
export function spanOf(file: Executable): bigint {
  return BigInt(alignUp(imageToChange(file).optionalHeader.sizeOfImage, GRANULARITY));
}

export function checkBaseAlignment(base: Va): void {
  if (base % BigInt(GRANULARITY) !== 0n)
    throw invalidBase(`the base ${hex(base)} is not a multiple of 64 KB (0x10000)`);
}

function checkBase(file: ImageFile, base: Va): void {
  if (base < 0n) throw invalidBase("it would start below address 0");
  checkBaseAlignment(base);
  const { bits } = imageOf(file);
  if (base + spanOf(file) > 1n << BigInt(bits))
    throw invalidBase(
      `the base ${hex(base)} is too large for a ${bits}-bit image of ${hex(spanOf(file))} bytes`,
    );
}

/** Checks that a type of fixup can express the move. */
function checkedFixup(file: ImageFile, { type, typeName, rva }: Relocation, base: Va): Fixup {
  const fixup = fixupOf(typeName, imageOf(file).bits);
  if (!fixup)
    throw cannotMove(
      `the relocation at RVA ${hex(rva)} has type ${type}, which ${file.architecture} does not define`,
    );
  const last = base + BigInt(file.optionalHeader.sizeOfImage) - 1n;
  const reach = BigInt(fixup.reach);
  if (fixup.reach < 32 && base >> reach !== last >> reach)
    throw invalidBase(`at ${hex(base)} it would cross a 256 MB boundary, which its jumps cannot`);
  if (fixup.reach === 32 && last >> reach !== 0n)
    throw invalidBase(`the base ${hex(base)} is too large: the image holds 32-bit addresses`);
  if (fixup.isPartial && file.optionalHeader.imageBase % BigInt(GRANULARITY) !== 0n)
    throw cannotMove("it holds addresses in halves, and its own base is not a multiple of 64 KB");
  return fixup;
}

/** What an ARM64X image stores over its own bytes, for x64 processes, before it is relocated. */
function hybridValues(file: ImageFile): Map<Rva, Arm64xFixup> {
  if (file.architecture !== ARCHITECTURE.ARM64X) return new Map();
  const fixups = (file.loadConfig?.dynamicRelocations ?? []).flatMap((table) => table.fixups);
  const entry = { offset: imageOf(file).entryOffset("baseRelocation"), size: 8 };
  if (fixups.some(({ rva, size }) => overlaps({ offset: rva, size }, entry)))
    throw cannotMove("its ARM64EC view has a relocation table of its own");
  return new Map(fixups.filter(({ kind }) => kind === "value").map((fixup) => [fixup.rva, fixup]));
}

/** Relocates the address that the second view puts at `rva`, which may come in several stores. */
function relocateHybridValue(
  placement: Placement,
  values: ReadonlyMap<Rva, Arm64xFixup>,
  rva: Rva,
  native: Uint8Array,
  add: (bytes: Uint8Array) => void,
): void {
  const { output } = placement;
  const stores = [...native.keys()].flatMap((at) => {
    const store = values.get(rva + at);
    if (!store) return [];
    const size = Math.min(store.size, native.length - at);
    return [{ at, size, operand: placement.moved(store.offset + ARM64X_OPERAND_OFFSET) }];
  });
  if (stores.length === 0) return;
  const view = native.slice();
  for (const { at, size, operand } of stores) view.set(output.read(operand, size), at);
  add(view);
  for (const { at, size, operand } of stores) output.write(operand, view.subarray(at, at + size));
}

function applyRelocations(file: ImageFile, base: Va, placement: Placement): void {
  const delta = base - file.optionalHeader.imageBase;
  const values = hybridValues(file);
  const kinds = new Map<number, { size: number; add(bytes: Uint8Array): void }>();
  for (const relocation of file.relocations) {
    let kind = kinds.get(relocation.type);
    if (!kind) {
      const { size, adder } = checkedFixup(file, relocation, base);
      kind = { size, add: adder(delta) };
      kinds.set(relocation.type, kind);
    }
    const isBundle = relocation.typeName === "IA64_IMM64";
    const rva = isBundle ? alignDown(relocation.rva, IA64_BUNDLE_SIZE) : relocation.rva;
    const offset = file.rvaToOffset(rva);
    if (offset === null || file.rvaToOffset(rva + kind.size - 1) !== offset + kind.size - 1)
      throw cannotMove(
        `the relocation at RVA ${hex(rva)} applies to bytes that the file does not hold`,
      );
    if (values.size > 0)
      relocateHybridValue(placement, values, rva, file.read(offset, kind.size), kind.add);
    placement.output.update(placement.moved(offset), kind.size, kind.add);
  }
}

function warnOfKernelSpace(rewrite: Rewrite, base: Va): void {
  const { subsystem } = rewrite.optionalHeader;
  const isUserMode = subsystem === SUBSYSTEM.WINDOWS_GUI || subsystem === SUBSYSTEM.WINDOWS_CUI;
  const end = END_OF_USER_SPACE[rewrite.image.bits];
  if (isUserMode && base + spanOf(rewrite.file) > end)
    rewrite.warn(
      "high-base",
      `it reaches past ${hex(end)}, where most processes cannot load it as it is`,
    );
}

export function rebaseFile(executable: Executable, base: Va, options: RebaseOptions): Result {
  const file = imageToChange(executable);
  checkBase(file, base);
  const { imageBase } = file.optionalHeader;
  if (base === imageBase) return unchanged(file);
  if (file.fileHeader.characteristics & FILE_FLAG.RELOCS_STRIPPED)
    throw cannotMove("its relocations were stripped");
  const rewrite = new Rewrite(file, options);
  rewrite.requireUnpacked();
  const damage = damageIn(file, "relocations");
  if (damage) throw cannotMove(`its relocations are damaged. ${damage}`);
  warnOfKernelSpace(rewrite, base);
  if (!options.keepTimestamp)
    rewrite.fileHeader.timeDateStamp = (file.fileHeader.timeDateStamp + 1) >>> 0;
  rewrite.changes.push(`move the base from ${hex(imageBase)} to ${hex(base)}`);
  rewrite.optionalHeader.imageBase = base;
  rewrite.patch((placement) => {
    applyRelocations(file, base, placement);
    // Last, because a relocation may name this very field.
    const layout = OptionalHeader[rewrite.image.bits];
    placement.output.update(rewrite.image.headers.offsets.optionalHeader, layout.size, (bytes) =>
      layout.write(bytes, 0, { imageBase: base }),
    );
  });
  return rewrite.finish({ keepUnsetChecksum: true });
}

/** Gives an image another preferred base, and applies its relocations for that base. */
export function rebase(input: Input, base: Va | number, options: RebaseOptions = {}): EditResult {
  const checks = { force: checkBoolean, keepTimestamp: checkBoolean };
  return rebaseFile(
    parseOwn(input),
    checkAddress(base, "the base"),
    checkOptions<RebaseOptions>(options, "rebase", checks),
  );
}
