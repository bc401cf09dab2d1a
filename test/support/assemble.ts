/** Assembles files that no compiler makes. It uses the specification's offsets, not pekit's layouts. */

type Piece = Uint8Array | number[] | string;

/** Strings give a byte per character. */
export function bytes(...pieces: Piece[]) {
  return new Uint8Array(
    Buffer.concat(
      pieces.map((piece) =>
        typeof piece === "string" ? Buffer.from(piece, "latin1") : Uint8Array.from(piece),
      ),
    ),
  );
}

const words =
  (size: number) =>
  (...values: (number | bigint)[]) =>
    Uint8Array.from(
      values.flatMap((value) =>
        Array.from({ length: size }, (_, index) =>
          Number(BigInt.asUintN(8, BigInt(value) >> BigInt(8 * index))),
        ),
      ),
    );
export const u8 = words(1);
export const u16 = words(2);
export const u32 = words(4);
export const u64 = words(8);
export const zeros = (count: number) => new Uint8Array(count);
export const utf16 = (text: string) => new Uint8Array(Buffer.from(text, "utf16le"));
export const padded = (piece: Piece, size: number) => bytes(piece, zeros(size - piece.length));
export const repeated = (piece: Uint8Array, count: number) =>
  new Uint8Array(Buffer.alloc(piece.length * count, piece));

/** Puts each piece at its offset, with zeros between. */
export function placed(pieces: Record<number, Piece>) {
  const entries = Object.entries(pieces).map(
    ([offset, piece]) => [Number(offset), bytes(piece)] as const,
  );
  const result = zeros(
    entries.reduce((end, [offset, piece]) => Math.max(end, offset + piece.length), 0),
  );
  for (const [offset, piece] of entries) result.set(piece, offset);
  return result;
}

/** A copy with some bytes replaced. */
export function patched(original: Uint8Array, offset: number, piece: Piece) {
  const copy = Uint8Array.from(original);
  copy.set(bytes(piece), offset);
  return copy;
}

export const DIRECTORY = {
  export: 0,
  import: 1,
  resource: 2,
  exception: 3,
  certificate: 4,
  baseRelocation: 5,
  debug: 6,
  architecture: 7,
  globalPointer: 8,
  tls: 9,
  loadConfig: 10,
  boundImport: 11,
  iat: 12,
  delayImport: 13,
  clr: 14,
};

export interface SectionSpec {
  name?: string;
  data?: Uint8Array;
  flags?: number;
  /** These four override what would be computed. */
  rva?: number;
  virtualSize?: number;
  rawPointer?: number;
  rawSize?: number;
}

export interface PeSpec {
  bits?: 32 | 64;
  machine?: number;
  characteristics?: number;
  timeDateStamp?: number;
  subsystem?: number;
  dllCharacteristics?: number;
  entryPoint?: number;
  imageBase?: bigint;
  sectionAlignment?: number;
  fileAlignment?: number;
  directoryCount?: number;
  directories?: Partial<Record<keyof typeof DIRECTORY, [address: number, size: number]>>;
  symbolTable?: [pointer: number, count: number];
  sections?: SectionSpec[];
  overlay?: Uint8Array;
}

export const sectionHeader = (
  name: string,
  virtualSize: number,
  rva: number,
  rawSize: number,
  rawPointer: number,
  flags = 0x40000040,
) => bytes(padded(name, 8), u32(virtualSize, rva, rawSize, rawPointer, 0, 0, 0, flags));

/** By default: PE32 for x86 at 0x400000, with its PE header at 0x40 and its first section at RVA 0x1000, offset 0x400. */
export function assemblePe(spec: PeSpec = {}) {
  const {
    bits = 32,
    sectionAlignment = 0x1000,
    fileAlignment = 0x200,
    directoryCount = 16,
    sections = [],
  } = spec;
  const up = (value: number, alignment: number) => Math.ceil(value / alignment) * alignment;
  const word = bits === 32 ? u32 : u64;
  const optionalSize = (bits === 32 ? 96 : 112) + directoryCount * 8;
  const headersSize = up(
    Math.max(0x400, 0x58 + optionalSize + sections.length * 40),
    fileAlignment,
  );

  let rva = up(headersSize, sectionAlignment);
  let offset = headersSize;
  const table: Uint8Array[] = [];
  const contents: Uint8Array[] = [];
  for (const section of sections) {
    const { name = ".data", data = zeros(0), virtualSize = data.length } = section;
    const rawSize = up(data.length, fileAlignment);
    rva = section.rva ?? rva;
    table.push(
      sectionHeader(
        name,
        virtualSize,
        rva,
        section.rawSize ?? rawSize,
        section.rawPointer ?? (rawSize ? offset : 0),
        section.flags,
      ),
    );
    contents.push(padded(data, rawSize));
    rva += up(virtualSize || section.rawSize || rawSize, sectionAlignment);
    offset += rawSize;
  }

  const directories = zeros(directoryCount * 8);
  for (const [name, entry] of Object.entries(spec.directories ?? {}))
    directories.set(u32(...entry), DIRECTORY[name as keyof typeof DIRECTORY] * 8);
  const headers = bytes(
    padded("MZ", 0x3c),
    u32(0x40),
    "PE\0\0",
    u16(spec.machine ?? (bits === 32 ? 0x14c : 0x8664), sections.length),
    u32(spec.timeDateStamp ?? 0, ...(spec.symbolTable ?? [0, 0])),
    u16(optionalSize, spec.characteristics ?? (bits === 32 ? 0x102 : 0x22)),
    u16(bits === 32 ? 0x10b : 0x20b, 0),
    u32(0, 0, 0, spec.entryPoint ?? 0, 0),
    bits === 32 ? u32(0) : [],
    word(spec.imageBase ?? (bits === 32 ? 0x400000n : 0x140000000n)),
    u32(sectionAlignment, fileAlignment),
    u16(6, 0, 0, 0, 6, 0),
    u32(0, rva, headersSize, 0),
    u16(spec.subsystem ?? 3, spec.dllCharacteristics ?? 0),
    word(0x100000, 0x1000, 0x100000, 0x1000),
    u32(0, directoryCount),
    directories,
    Buffer.concat(table),
  );
  return bytes(padded(headers, headersSize), Buffer.concat(contents), spec.overlay ?? []);
}

/** A file with one section, at RVA 0x1000 and offset 0x400, that starts with one directory. */
export function withDirectory(
  name: keyof typeof DIRECTORY,
  data: Uint8Array,
  spec: PeSpec & { size?: number } = {},
) {
  return assemblePe({
    sections: [{ data }],
    ...spec,
    directories: { [name]: [0x1000, spec.size ?? data.length], ...spec.directories },
  });
}
