import { type Executable, imageOf } from "../../executable/executable.js";
import { FILE_FLAG, SECTION_FLAG, SUBSYSTEM } from "../../format/headers/flags.js";
import type { MachineFamily } from "../../format/machines.js";
import { isManaged } from "../managed.js";
import { type ImageHeaders, requireImage } from "../require-image.js";
import { kindOf } from "../summary.js";
import { detectToolchain } from "../toolchain.js";

/** Kinds of file to which some checks do not apply. */
export type Trait = "no-code" | "efi" | "driver" | "managed" | "go";
/** Whose flags mend a failure. clang-cl and lld-link take MSVC's. */
export type Tools = "msvc" | "mingw" | "rust" | "rust-gnu" | "go" | "dotnet" | "delphi";

/** A file, with what decides which checks apply to it. */
export interface Subject extends ImageHeaders {
  file: Executable;
  kind: string;
  traits: ReadonlySet<Trait>;
  tools: Tools;
  family: MachineFamily;
  isDll: boolean;
}

function toolsOf(file: Executable): Tools {
  const { name, description = "" } = detectToolchain(file) ?? {};
  if (isManaged(file)) return "dotnet";
  if (name === "Rust") return description.includes("MinGW") ? "rust-gnu" : "rust";
  return name === "Go" ? "go" : name === "MinGW" ? "mingw" : name === "Delphi" ? "delphi" : "msvc";
}

export function subjectOf(file: Executable): Subject {
  const headers = requireImage(file);
  const { subsystem, addressOfEntryPoint } = headers.optionalHeader;
  const kind = kindOf(file);
  const tools = toolsOf(file);
  const hasCode = file.sections.some(
    ({ characteristics }) => characteristics & (SECTION_FLAG.MEM_EXECUTE | SECTION_FLAG.CNT_CODE),
  );
  const traits = new Set<Trait>();
  if (!hasCode && addressOfEntryPoint === 0 && !file.clr) traits.add("no-code");
  if (subsystem >= SUBSYSTEM.EFI_APPLICATION && subsystem <= SUBSYSTEM.EFI_ROM) traits.add("efi");
  if (kind === "kernel driver") traits.add("driver");
  if (tools === "dotnet") traits.add("managed");
  if (tools === "go") traits.add("go");
  return {
    ...headers,
    file,
    kind,
    traits,
    tools,
    family: imageOf(file).machine?.family ?? "other",
    isDll: (headers.fileHeader.characteristics & FILE_FLAG.DLL) !== 0,
  };
}
