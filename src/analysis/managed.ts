import type { Executable } from "../executable/executable.js";
import { CLR_FLAG } from "../format/directories/clr.js";
import { MACHINE } from "../format/machines.js";

/** A .NET assembly with no machine code of its own, or only code that .NET compiled ahead of time. */
export function isManaged({ clr }: Executable): boolean {
  return clr !== null && ((clr.flags & CLR_FLAG.ILONLY) !== 0 || clr.managedNativeHeaderRva !== 0);
}

/** An assembly that says x86 but runs as whatever the machine is. */
export function isAnyCpu({ clr, fileHeader }: Executable): boolean {
  const mask = CLR_FLAG.ILONLY | CLR_FLAG["32BITREQUIRED"];
  return fileHeader?.machine === MACHINE.I386 && ((clr?.flags ?? 0) & mask) === CLR_FLAG.ILONLY;
}
