import { type EnumType, hex16, type NameTable } from "../bytes/fields.js";
import { msg, type Text } from "../bytes/message.js";
import { namesOf } from "./headers/flags.js";

/** Values of `fileHeader.machine`. */
export const MACHINE = {
  UNKNOWN: 0x0000,
  TARGET_HOST: 0x0001,
  I386: 0x014c,
  I860: 0x014d,
  R3000BE: 0x0160,
  R3000: 0x0162,
  R4000: 0x0166,
  R10000: 0x0168,
  WCEMIPSV2: 0x0169,
  ALPHA: 0x0184,
  SH3: 0x01a2,
  SH3DSP: 0x01a3,
  SH3E: 0x01a4,
  SH4: 0x01a6,
  SH5: 0x01a8,
  ARM: 0x01c0,
  THUMB: 0x01c2,
  ARMNT: 0x01c4,
  AM33: 0x01d3,
  POWERPC: 0x01f0,
  POWERPCFP: 0x01f1,
  POWERPCBE: 0x01f2,
  IA64: 0x0200,
  MIPS16: 0x0266,
  M68K: 0x0268,
  ALPHA64: 0x0284,
  PARISC: 0x0290,
  MIPSFPU: 0x0366,
  MIPSFPU16: 0x0466,
  TRICORE: 0x0520,
  CEF: 0x0cef,
  EBC: 0x0ebc,
  CHPE_X86: 0x3a64,
  RISCV32: 0x5032,
  RISCV64: 0x5064,
  RISCV128: 0x5128,
  LOONGARCH32: 0x6232,
  LOONGARCH64: 0x6264,
  AMD64: 0x8664,
  M32R: 0x9041,
  ARM64EC: 0xa641,
  ARM64X: 0xa64e,
  ARM64: 0xaa64,
  CEE: 0xc0ee,
} as const;

/** The architectures that decisions rest on. Each is also its own name. */
export const ARCHITECTURE = {
  X86: "x86",
  X86_HYBRID: msg`x86 hybrid (CHPE)`,
  X64: "x64",
  ARM64: "ARM64",
  ARM64EC: "ARM64EC",
  ARM64X: "ARM64X",
} as const;
const { X86, X86_HYBRID, X64, ARM64, ARM64EC, ARM64X } = ARCHITECTURE;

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

type MachineRow = readonly [architecture: Text, family: MachineFamily];

const MACHINES: Readonly<Record<keyof typeof MACHINE, MachineRow>> = {
  UNKNOWN: [msg`any machine`, "other"],
  TARGET_HOST: [msg`host machine`, "other"],
  I386: [X86, "x86"],
  I860: ["Intel i860", "other"],
  R3000BE: [msg`MIPS R3000 (big-endian)`, "mips"],
  R3000: ["MIPS R3000", "mips"],
  R4000: ["MIPS R4000", "mips"],
  R10000: ["MIPS R10000", "mips"],
  WCEMIPSV2: ["MIPS WCE v2", "mips"],
  ALPHA: ["Alpha", "alpha"],
  SH3: ["SH3", "sh"],
  SH3DSP: ["SH3 DSP", "sh"],
  SH3E: ["SH3E", "sh"],
  SH4: ["SH4", "sh"],
  SH5: ["SH5", "sh"],
  ARM: ["ARM", "arm"],
  THUMB: ["ARM Thumb", "arm"],
  ARMNT: ["ARM Thumb-2", "arm"],
  AM33: ["Matsushita AM33", "other"],
  POWERPC: ["PowerPC", "powerpc"],
  POWERPCFP: [msg`PowerPC with FPU`, "powerpc"],
  POWERPCBE: [msg`PowerPC (big-endian)`, "powerpc"],
  IA64: ["Itanium", "ia64"],
  MIPS16: ["MIPS16", "mips"],
  M68K: ["Motorola 68000", "other"],
  ALPHA64: ["Alpha 64", "alpha"],
  PARISC: ["PA-RISC", "other"],
  MIPSFPU: [msg`MIPS with FPU`, "mips"],
  MIPSFPU16: [msg`MIPS16 with FPU`, "mips"],
  TRICORE: ["TriCore", "other"],
  CEF: ["CEF", "other"],
  EBC: [msg`EFI byte code`, "other"],
  CHPE_X86: [X86_HYBRID, "x86"],
  RISCV32: ["RISC-V 32", "riscv"],
  RISCV64: ["RISC-V 64", "riscv"],
  RISCV128: ["RISC-V 128", "riscv"],
  LOONGARCH32: ["LoongArch 32", "loongarch"],
  LOONGARCH64: ["LoongArch 64", "loongarch"],
  AMD64: [X64, "x64"],
  M32R: ["Mitsubishi M32R", "other"],
  ARM64EC: [ARM64EC, "arm64"],
  ARM64X: [ARM64X, "arm64"],
  ARM64: [ARM64, "arm64"],
  CEE: ["MSIL", "other"],
};

const NAMES: NameTable = namesOf(MACHINE);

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
  MACHINE.RISCV64,
  MACHINE.LOONGARCH64,
];

export interface Machine {
  /** The machine field, without ReadyToRun's disguise. */
  id: number;
  name: string;
  architecture: Text;
  family: MachineFamily;
}

export function machineOf(field: number): Machine | null {
  const name = NAMES[field] as keyof typeof MACHINE | undefined;
  if (name) return { id: field, name, architecture: MACHINES[name][0], family: MACHINES[name][1] };
  for (const id of READY_TO_RUN_MACHINES) {
    const system = READY_TO_RUN_SYSTEMS[field ^ id];
    const real = system ? machineOf(id) : null;
    if (!real) continue;
    return {
      ...real,
      name: `${real.name} (${system})`,
      architecture: msg`${real.architecture} (${system})`,
    };
  }
  return null;
}

export const machineField: EnumType = {
  ...hex16,
  nameOf: (value) => machineOf(value)?.name ?? null,
};
