/** Checks of where an image is put in memory, and with what access. */

import { joined, msg } from "../../bytes/message.js";
import { damageIn } from "../../executable/executable.js";
import { DLL_FLAG, FILE_FLAG, SECTION_FLAG } from "../../format/headers/flags.js";
import { isDll } from "../kind.js";
import { platformOf } from "../managed.js";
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
    return fail(msg`DYNAMIC_BASE is not set`);
  if (fileHeader.characteristics & FILE_FLAG.RELOCS_STRIPPED)
    return fail(msg`DYNAMIC_BASE is set, but the relocations are stripped`);
  const hasFixups = file.relocations.length > 0;
  if (damageIn(file, "relocations"))
    return fail(msg`DYNAMIC_BASE is set, but the relocations are damaged`);
  if (hasFixups) return pass(msg`DYNAMIC_BASE is set, with relocations`);
  return holdsPointers(subject)
    ? fail(msg`DYNAMIC_BASE is set, but its pointers have no relocations`)
    : pass(msg`DYNAMIC_BASE is set, and nothing needs relocating`);
}

export const aslr: Check = {
  title: msg`Address space layout randomisation`,
  exempt: ["no-code", "efi", "driver"],
  fixes: {
    ...linkerFixes("/DYNAMICBASE /FIXED:NO", "-Wl,--dynamicbase,--enable-reloc-section"),
    go: msg`build with -buildmode=pie`,
    dotnet: msg`build with a current .NET compiler`,
    delphi: msg`add {$DYNAMICBASE ON}`,
  },
  judge: judgeAslr,
};

export const highEntropyVa: Check = {
  title: msg`High-entropy 64-bit addresses`,
  exempt: ["no-code", "efi", "driver"],
  fixes: {
    ...linkerFixes(
      "/HIGHENTROPYVA /LARGEADDRESSAWARE /DYNAMICBASE",
      "-Wl,--high-entropy-va,--dynamicbase",
    ),
    go: msg`build with -buildmode=pie`,
    dotnet: msg`compile with -highentropyva+`,
    delphi: msg`add {$SETPEOPTFLAGS $20}`,
  },
  judge(subject) {
    const { file, fileHeader, optionalHeader } = subject;
    const isAnyCpu = platformOf(file) === "any";
    if (isAnyCpu && isDll(file)) return notApplicable(msg`the program that loads it decides`);
    if (!isAnyCpu && file.format === "pe32") return notApplicable(msg`a 32-bit image`);
    if (!(optionalHeader.dllCharacteristics & DLL_FLAG.HIGH_ENTROPY_VA))
      return fail(msg`HIGH_ENTROPY_VA is not set`);
    if (file.format === "pe32+" && !(fileHeader.characteristics & FILE_FLAG.LARGE_ADDRESS_AWARE))
      return fail(msg`HIGH_ENTROPY_VA is set, but LARGE_ADDRESS_AWARE is not`);
    return judgeAslr(subject).status === "pass"
      ? pass(msg`HIGH_ENTROPY_VA is set`)
      : fail(msg`HIGH_ENTROPY_VA is set, but does nothing without ASLR`);
  },
};

export const dep: Check = {
  title: msg`Data execution prevention`,
  exempt: ["no-code", "driver"],
  fixes: {
    ...linkerFixes("/NXCOMPAT", "-Wl,--nxcompat"),
    delphi: msg`add {$SETPEOPTFLAGS $100}`,
    any: msg`run editbin /NXCOMPAT on it`,
  },
  judge: ({ optionalHeader }) =>
    optionalHeader.dllCharacteristics & DLL_FLAG.NX_COMPAT
      ? pass(msg`NX_COMPAT is set`)
      : fail(msg`NX_COMPAT is not set`),
};

export const wxSections: Check = {
  title: msg`No section both writable and executable`,
  exempt: [],
  fixes: {
    msvc: msg`link with /SECTION:name,!W or /SECTION:name,!E`,
    mingw: msg`link without -Wl,--omagic, and drop w or x from the section's flags`,
    any: msg`take write or execute access from the section`,
  },
  judge({ file }) {
    const names = file.sections
      .filter(({ characteristics }) => (characteristics & WRITE_EXECUTE) === WRITE_EXECUTE)
      .map(({ name }) => name || msg`(unnamed)`);
    if (names.length === 0) return pass(msg`no section is both writable and executable`);
    const more = names.length > MAX_NAMED_SECTIONS ? ", ..." : "";
    return fail(msg`writable and executable: ${joined(names.slice(0, MAX_NAMED_SECTIONS))}${more}`);
  },
};
