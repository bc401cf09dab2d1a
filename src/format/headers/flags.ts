import { type EnumType, enumeration, type FlagsType, flags, u16, u32 } from "../../bytes/fields.js";

export const FILE_FLAG = {
  RELOCS_STRIPPED: 0x1,
  EXECUTABLE_IMAGE: 0x2,
  LINE_NUMS_STRIPPED: 0x4,
  LOCAL_SYMS_STRIPPED: 0x8,
  AGGRESSIVE_WS_TRIM: 0x10,
  LARGE_ADDRESS_AWARE: 0x20,
  BYTES_REVERSED_LO: 0x80,
  "32BIT_MACHINE": 0x100,
  DEBUG_STRIPPED: 0x200,
  REMOVABLE_RUN_FROM_SWAP: 0x400,
  NET_RUN_FROM_SWAP: 0x800,
  SYSTEM: 0x1000,
  DLL: 0x2000,
  UP_SYSTEM_ONLY: 0x4000,
  BYTES_REVERSED_HI: 0x8000,
} as const;

export const DLL_FLAG = {
  HIGH_ENTROPY_VA: 0x20,
  DYNAMIC_BASE: 0x40,
  FORCE_INTEGRITY: 0x80,
  NX_COMPAT: 0x100,
  NO_ISOLATION: 0x200,
  NO_SEH: 0x400,
  NO_BIND: 0x800,
  APPCONTAINER: 0x1000,
  WDM_DRIVER: 0x2000,
  GUARD_CF: 0x4000,
  TERMINAL_SERVER_AWARE: 0x8000,
} as const;

export const SECTION_FLAG = {
  TYPE_NO_PAD: 0x8,
  CNT_CODE: 0x20,
  CNT_INITIALIZED_DATA: 0x40,
  CNT_UNINITIALIZED_DATA: 0x80,
  LNK_OTHER: 0x100,
  LNK_INFO: 0x200,
  LNK_REMOVE: 0x800,
  LNK_COMDAT: 0x1000,
  NO_DEFER_SPEC_EXC: 0x4000,
  GPREL: 0x8000,
  MEM_16BIT: 0x20000,
  MEM_LOCKED: 0x40000,
  MEM_PRELOAD: 0x80000,
  LNK_NRELOC_OVFL: 0x1000000,
  MEM_DISCARDABLE: 0x2000000,
  MEM_NOT_CACHED: 0x4000000,
  MEM_NOT_PAGED: 0x8000000,
  MEM_SHARED: 0x10000000,
  MEM_EXECUTE: 0x20000000,
  MEM_READ: 0x40000000,
  MEM_WRITE: 0x80000000,
} as const;

export const SUBSYSTEM = {
  UNKNOWN: 0,
  NATIVE: 1,
  WINDOWS_GUI: 2,
  WINDOWS_CUI: 3,
  OS2_CUI: 5,
  POSIX_CUI: 7,
  NATIVE_WINDOWS: 8,
  WINDOWS_CE_GUI: 9,
  EFI_APPLICATION: 10,
  EFI_BOOT_SERVICE_DRIVER: 11,
  EFI_RUNTIME_DRIVER: 12,
  EFI_ROM: 13,
  XBOX: 14,
  WINDOWS_BOOT_APPLICATION: 16,
  XBOX_CODE_CATALOG: 17,
} as const;

/** Turns constants by name into names by value. */
export function namesOf(constants: Readonly<Record<string, number>>): Record<number, string> {
  return Object.fromEntries(Object.entries(constants).map(([name, value]) => [value, name]));
}

export const fileFlags: FlagsType = flags(u16, namesOf(FILE_FLAG));
export const dllFlags: FlagsType = flags(u16, namesOf(DLL_FLAG));
export const subsystemField: EnumType = enumeration(u16, namesOf(SUBSYSTEM));
export const sectionFlags: FlagsType = flags(u32, namesOf(SECTION_FLAG), {
  mask: 0x00f00000,
  nameOf: (bits) => `ALIGN_${2 ** ((bits >>> 20) - 1)}BYTES`,
});
