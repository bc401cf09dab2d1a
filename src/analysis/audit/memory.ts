/** Checks of where an image is put in memory, and with what access. */
import { DLL_FLAG, FILE_FLAG, SECTION_FLAG } from "../../format/headers/flags.js";
import { isAnyCpu } from "../managed.js";
import { damageIn } from "../require-image.js";
import { type Check, fail, linkerFixes, notApplicable, pass, type Verdict } from "./check.js";
import type { Subject } from "./subject.js";

const WRITE_EXECUTE = SECTION_FLAG.MEM_WRITE | SECTION_FLAG.MEM_EXECUTE;
const MAX_NAMED_SECTIONS = 8;

// A small image may need no fixups. But these structures hold pointers, and so do x86 calls to imports.
function holdsPointers({ file, family, traits }: Subject): boolean {
  if (traits.has("managed")) return false;
  return Boolean(
    file.loadConfig?.guardCFFunctionTable ||
      file.tls ||
      file.loadConfig?.securityCookie ||
      (family === "x86" && file.imports.length > 0),
  );
}

function judgeAslr(subject: Subject): Verdict {
  const { file, fileHeader, optionalHeader } = subject;
  if (!(optionalHeader.dllCharacteristics & DLL_FLAG.DYNAMIC_BASE))
    return fail("DYNAMIC_BASE is not set");
  if (fileHeader.characteristics & FILE_FLAG.RELOCS_STRIPPED)
    return fail("DYNAMIC_BASE is set, but the relocations are stripped");
  const hasFixups = file.relocations.length > 0;
  if (damageIn(file, "relocations"))
    return fail("DYNAMIC_BASE is set, but the relocations are damaged");
  if (hasFixups) return pass("DYNAMIC_BASE is set, with relocations");
  return holdsPointers(subject)
    ? fail("DYNAMIC_BASE is set, but its pointers have no relocations")
    : pass("DYNAMIC_BASE is set, and nothing needs relocating");
}

export const aslr: Check = {
  exempt: ["no-code", "efi", "driver"],
  fixes: {
    ...linkerFixes("/DYNAMICBASE /FIXED:NO", "-Wl,--dynamicbase,--enable-reloc-section"),
    go: "build with -buildmode=pie",
    dotnet: "build with a current .NET compiler",
    delphi: "add {$DYNAMICBASE ON}",
  },
  judge: judgeAslr,
};

export const highEntropyVa: Check = {
  exempt: ["no-code", "efi", "driver"],
  fixes: {
    ...linkerFixes(
      "/HIGHENTROPYVA /LARGEADDRESSAWARE /DYNAMICBASE",
      "-Wl,--high-entropy-va,--dynamicbase",
    ),
    go: "build with -buildmode=pie",
    dotnet: "compile with -highentropyva+",
    delphi: "add {$SETPEOPTFLAGS $20}",
  },
  judge(subject) {
    const { file, fileHeader, optionalHeader, isDll } = subject;
    if (isAnyCpu(file) && isDll) return notApplicable("the program that loads it decides");
    if (!isAnyCpu(file) && file.format === "pe32") return notApplicable("a 32-bit image");
    if (!(optionalHeader.dllCharacteristics & DLL_FLAG.HIGH_ENTROPY_VA))
      return fail("HIGH_ENTROPY_VA is not set");
    if (file.format === "pe32+" && !(fileHeader.characteristics & FILE_FLAG.LARGE_ADDRESS_AWARE))
      return fail("HIGH_ENTROPY_VA is set, but LARGE_ADDRESS_AWARE is not");
    return judgeAslr(subject).status === "pass"
      ? pass("HIGH_ENTROPY_VA is set")
      : fail("HIGH_ENTROPY_VA is set, but does nothing without ASLR");
  },
};

export const dep: Check = {
  exempt: ["no-code", "driver"],
  fixes: {
    ...linkerFixes("/NXCOMPAT", "-Wl,--nxcompat"),
    delphi: "add {$SETPEOPTFLAGS $100}",
    any: "run editbin /NXCOMPAT on it",
  },
  judge: ({ optionalHeader }) =>
    optionalHeader.dllCharacteristics & DLL_FLAG.NX_COMPAT
      ? pass("NX_COMPAT is set")
      : fail("NX_COMPAT is not set"),
};

export const wxSections: Check = {
  exempt: [],
  fixes: {
    msvc: "link with /SECTION:name,!W or /SECTION:name,!E",
    mingw: "link without -Wl,--omagic, and drop w or x from the section's flags",
    any: "take write or execute access from the section",
  },
  judge({ file }) {
    const names = file.sections
      .filter(({ characteristics }) => (characteristics & WRITE_EXECUTE) === WRITE_EXECUTE)
      .map(({ name }) => name || "(unnamed)");
    if (names.length === 0) return pass("no section is both writable and executable");
    const more = names.length > MAX_NAMED_SECTIONS ? ", ..." : "";
    return fail(`writable and executable: ${names.slice(0, MAX_NAMED_SECTIONS).join(", ")}${more}`);
  },
};
