import { type EnumType, hex16, type NameTable } from "../bytes/fields.js";

export const MACHINE = {
  I386: 0x14c,
  ARMNT: 0x1c4,
  IA64: 0x200,
  ALPHA64: 0x284,
  AMD64: 0x8664,
  ARM64EC: 0xa641,
  ARM64X: 0xa64e,
  ARM64: 0xaa64,
} as const;

/** Machines that share the layout of exception records and the meaning of relocation types. */
export type MachineFamily =
  | "x86"
  | "x64"
  | "arm"
  | "arm64"
  | "ia64"
  | "mips"
  | "alpha"
  | "powerpc"
  | "sh"
  | "riscv"
  | "loongarch"
  | "other";

type MachineRow = readonly [name: string, architecture: string, family: MachineFamily];

const MACHINES: Readonly<Record<number, MachineRow>> = {
  0x0000: ["UNKNOWN", "any machine", "other"],
  0x0001: ["TARGET_HOST", "host machine", "other"],
  0x014c: ["I386", "x86", "x86"],
  0x014d: ["I860", "Intel i860", "other"],
  0x0160: ["R3000BE", "MIPS R3000 (big-endian)", "mips"],
  0x0162: ["R3000", "MIPS R3000", "mips"],
  0x0166: ["R4000", "MIPS R4000", "mips"],
  0x0168: ["R10000", "MIPS R10000", "mips"],
  0x0169: ["WCEMIPSV2", "MIPS WCE v2", "mips"],
  0x0184: ["ALPHA", "Alpha", "alpha"],
  0x01a2: ["SH3", "SH3", "sh"],
  0x01a3: ["SH3DSP", "SH3 DSP", "sh"],
  0x01a4: ["SH3E", "SH3E", "sh"],
  0x01a6: ["SH4", "SH4", "sh"],
  0x01a8: ["SH5", "SH5", "sh"],
  0x01c0: ["ARM", "ARM", "arm"],
  0x01c2: ["THUMB", "ARM Thumb", "arm"],
  0x01c4: ["ARMNT", "ARM Thumb-2", "arm"],
  0x01d3: ["AM33", "Matsushita AM33", "other"],
  0x01f0: ["POWERPC", "PowerPC", "powerpc"],
  0x01f1: ["POWERPCFP", "PowerPC with FPU", "powerpc"],
  0x01f2: ["POWERPCBE", "PowerPC (big-endian)", "powerpc"],
  0x0200: ["IA64", "Itanium", "ia64"],
  0x0266: ["MIPS16", "MIPS16", "mips"],
  0x0268: ["M68K", "Motorola 68000", "other"],
  0x0284: ["ALPHA64", "Alpha 64", "alpha"],
  0x0290: ["PARISC", "PA-RISC", "other"],
  0x0366: ["MIPSFPU", "MIPS with FPU", "mips"],
  0x0466: ["MIPSFPU16", "MIPS16 with FPU", "mips"],
  0x0520: ["TRICORE", "TriCore", "other"],
  0x0cef: ["CEF", "CEF", "other"],
  0x0ebc: ["EBC", "EFI byte code", "other"],
  0x3a64: ["CHPE_X86", "x86 hybrid (CHPE)", "x86"],
  0x5032: ["RISCV32", "RISC-V 32", "riscv"],
  0x5064: ["RISCV64", "RISC-V 64", "riscv"],
  0x5128: ["RISCV128", "RISC-V 128", "riscv"],
  0x6232: ["LOONGARCH32", "LoongArch 32", "loongarch"],
  0x6264: ["LOONGARCH64", "LoongArch 64", "loongarch"],
  0x8664: ["AMD64", "x64", "x64"],
  0x9041: ["M32R", "Mitsubishi M32R", "other"],
  0xa641: ["ARM64EC", "ARM64EC", "arm64"],
  0xa64e: ["ARM64X", "ARM64X", "arm64"],
  0xaa64: ["ARM64", "ARM64", "arm64"],
  0xc0ee: ["CEE", "MSIL", "other"],
};

// .NET ReadyToRun images for other systems XOR the machine, so that Windows refuses them.
const READY_TO_RUN_SYSTEMS: NameTable = {
  0x4644: "macOS",
  0xadc4: "FreeBSD",
  0x7b79: "Linux",
  0x1993: "NetBSD",
  0x1992: "SunOS",
};
const READY_TO_RUN_MACHINES = [
  MACHINE.I386,
  MACHINE.AMD64,
  MACHINE.ARMNT,
  MACHINE.ARM64,
  0x5064,
  0x6264,
];

export interface Machine {
  /** The machine field, without ReadyToRun's disguise. */
  id: number;
  name: string;
  architecture: string;
  family: MachineFamily;
}

export function machineOf(field: number): Machine | null {
  const row = MACHINES[field];
  if (row) return { id: field, name: row[0], architecture: row[1], family: row[2] };
  for (const id of READY_TO_RUN_MACHINES) {
    const system = READY_TO_RUN_SYSTEMS[field ^ id];
    const real = system ? machineOf(id) : null;
    if (!real) continue;
    return {
      ...real,
      name: `${real.name} (${system})`,
      architecture: `${real.architecture} (${system})`,
    };
  }
  return null;
}

export const machineField: EnumType = {
  ...hex16,
  nameOf: (value) => machineOf(value)?.name ?? null,
};
