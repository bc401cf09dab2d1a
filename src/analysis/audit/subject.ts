import { type Executable, imageOf } from "../../executable/executable.js";
import { SECTION_FLAG, SUBSYSTEM } from "../../format/headers/flags.js";
import type { MachineFamily } from "../../format/machines.js";
import { roleOf } from "../kind.js";
import { isManaged } from "../managed.js";
import { type ImageFile, requireImage } from "../require-image.js";
import { guessTools } from "../toolchain.js";

/** Kinds of file to which some checks do not apply. */
export type Trait = "no-code" | "efi" | "driver" | "managed" | "go";
/** Whose flags fix a failure. clang-cl and lld-link take MSVC's. */
export type ToolFamily = "msvc" | "mingw" | "rust" | "rust-gnu" | "go" | "dotnet" | "delphi";

/** A file, with what decides which checks apply to it. */
export interface Subject extends Pick<ImageFile, "fileHeader" | "optionalHeader"> {
  file: Executable;
  traits: ReadonlySet<Trait>;
  tools: ToolFamily;
  family: MachineFamily;
}

function toolsOf(file: Executable): ToolFamily {
  const { name, linker } = guessTools(file) ?? {};
  if (isManaged(file)) return "dotnet";
  if (name === "Rust") return linker === "MinGW" ? "rust-gnu" : "rust";
  return name === "Go" ? "go" : name === "MinGW" ? "mingw" : name === "Delphi" ? "delphi" : "msvc";
}

export function subjectOf(file: Executable): Subject {
  const { fileHeader, optionalHeader } = requireImage(file);
  const { subsystem, addressOfEntryPoint } = optionalHeader;
  const tools = toolsOf(file);
  const hasCode = file.sections.some(
    ({ characteristics }) => characteristics & (SECTION_FLAG.MEM_EXECUTE | SECTION_FLAG.CNT_CODE),
  );
  const traits = new Set<Trait>();
  if (!hasCode && addressOfEntryPoint === 0 && !file.clr) traits.add("no-code");
  if (subsystem >= SUBSYSTEM.EFI_APPLICATION && subsystem <= SUBSYSTEM.EFI_ROM) traits.add("efi");
  if (roleOf(file) === "driver" && !file.clr) traits.add("driver");
  if (tools === "dotnet") traits.add("managed");
  if (tools === "go") traits.add("go");
  return {
    fileHeader,
    optionalHeader,
    file,
    traits,
    tools,
    family: imageOf(file).machine?.family ?? "other",
  };
}
