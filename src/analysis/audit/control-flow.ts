/** Checks of the defences against a hijacked call, return or exception handler. */

import { msg } from "../../bytes/message.js";
import { findMagic } from "../../bytes/text.js";
import type { Executable } from "../../executable/executable.js";
import { architectureOf } from "../../executable/executable.js";
import { GUARD_FLAG } from "../../format/directories/load-config-layout.js";
import { DLL_FLAG } from "../../format/headers/flags.js";
import { ARCHITECTURE } from "../../format/machines.js";
import { type Check, fail, linkerFixes, notApplicable, pass } from "./check.js";

const CFG_MACHINES: readonly string[] = ["x86", "x64", "arm", "arm64"];
const CET_COMPAT = 0x1;
const GCC_GUARD = /^_?__stack_chk_(fail|guard)$/;

export const cfg: Check = {
  title: msg`Control Flow Guard`,
  exempt: ["no-code", "efi", "managed", "go"],
  fixes: {
    msvc: msg`compile and link with /guard:cf, and link with /DYNAMICBASE`,
    mingw: msg`GCC has no option for it; build with Clang and -mguard=cf`,
    rust: msg`build with -C control-flow-guard`,
  },
  judge({ file, optionalHeader: { dllCharacteristics }, family, traits }) {
    if (!CFG_MACHINES.includes(family)) return notApplicable(msg`not for ${architectureOf(file)}`);
    if (!(dllCharacteristics & DLL_FLAG.GUARD_CF)) return fail(msg`GUARD_CF is not set`);
    const config = file.loadConfig;
    const guardFlags = config?.guardFlags ?? 0;
    const count = config?.guardCFFunctions.length ?? 0;
    if (!(guardFlags & GUARD_FLAG.CF_FUNCTION_TABLE_PRESENT) || !config?.guardCFFunctionCount)
      return fail(msg`GUARD_CF is set, but there is no table of call targets`);
    if (BigInt(count) !== config.guardCFFunctionCount)
      return fail(msg`GUARD_CF is set, but the table of call targets is damaged`);
    if (!(guardFlags & GUARD_FLAG.CF_INSTRUMENTED))
      return fail(msg`GUARD_CF is set, but the code is not instrumented`);
    if (!(dllCharacteristics & DLL_FLAG.DYNAMIC_BASE) && !traits.has("driver"))
      return fail(msg`GUARD_CF is set, but does nothing without DYNAMIC_BASE`);
    return pass(msg`GUARD_CF is set, with a table of call targets`);
  },
};

export const safeSeh: Check = {
  title: msg`Safe exception handlers`,
  exempt: ["no-code", "efi", "managed", "go"],
  fixes: {
    ...linkerFixes("/SAFESEH"),
    mingw: msg`link with -Wl,--no-seh, if it uses no SEH handlers`,
  },
  judge({ file, optionalHeader, family }) {
    if (family !== "x86") return notApplicable(msg`only for x86`);
    if (optionalHeader.dllCharacteristics & DLL_FLAG.NO_SEH)
      return pass(msg`NO_SEH is set, so no handler in it can run`);
    return file.loadConfig?.seHandlers.length
      ? pass(msg`it has a table of exception handlers`)
      : fail(msg`it has no table of exception handlers`);
  },
};

/** GCC's protector comes from libssp: imported, or linked in and known by a symbol or by its message. */
function hasGccProtector(file: Executable): boolean {
  const isGuard = ({ name }: { name: string | null }): boolean => GCC_GUARD.test(name ?? "");
  if (file.imports.some(({ functions }) => functions.some(isGuard))) return true;
  if (file.richHeader) return false;
  const constants = file.sections.find(({ name }) => name === ".rdata");
  return (
    file.symbols.some(isGuard) ||
    (constants !== undefined &&
      findMagic(file.sectionData(constants), "*** stack smashing detected ***") >= 0)
  );
}

export const stackCookie: Check = {
  title: msg`Stack cookie`,
  exempt: ["no-code", "efi", "managed", "go"],
  fixes: {
    msvc: msg`compile with /GS`,
    mingw: msg`compile and link with -fstack-protector-strong`,
  },
  judge({ file, tools }) {
    const config = file.loadConfig;
    const isUnused =
      (config?.guardFlags ?? 0) & GUARD_FLAG.SECURITY_COOKIE_UNUSED ||
      file.debug.some(
        ({ details }) => details?.kind === "vc-feature" && details.cAndCpp > 0 && details.gs === 0,
      );
    if (config?.securityCookie && !isUnused)
      return pass(msg`the load configuration names a cookie`);
    if (hasGccProtector(file)) return pass(msg`it uses GCC's stack protector`);
    if (tools === "rust" || tools === "rust-gnu") return notApplicable(msg`Rust checks its bounds`);
    return fail(
      config?.securityCookie ? msg`it has a cookie that no code uses` : msg`it has no cookie`,
    );
  },
};

export const cet: Check = {
  title: msg`CET shadow stack`,
  exempt: ["no-code", "efi", "managed", "go"],
  fixes: {
    ...linkerFixes("/CETCOMPAT"),
    mingw: msg`GNU ld has no option for it; link with LLD and -Wl,-Xlink=-cetcompat`,
  },
  judge({ file }) {
    const isMarked = file.debug.some(
      ({ details }) => details?.kind === "ex-dll-characteristics" && details.flags & CET_COMPAT,
    );
    if (isMarked) return pass(msg`CET_COMPAT is set`);
    return file.architecture === ARCHITECTURE.X64
      ? fail(msg`CET_COMPAT is not set`)
      : notApplicable(msg`only for x64`);
  },
};
