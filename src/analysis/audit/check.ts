import type { Subject, Tools, Trait } from "./subject.js";

export type AuditStatus = "pass" | "fail" | "not-applicable";

export interface Verdict {
  status: AuditStatus;
  reason: string;
  /** Takes the place of the check's usual mend. */
  fix?: string;
}

export interface Check {
  /** The kinds of file that it does not apply to. */
  exempt: readonly Trait[];
  /** What mends a failure. `any` serves the tools that are not named; without it they have no option. */
  fixes: Partial<Record<Tools | "any", string>>;
  judge(subject: Subject): Verdict;
}

export const pass = (reason: string): Verdict => ({ status: "pass", reason });
export const fail = (reason: string): Verdict => ({ status: "fail", reason });
export const notApplicable = (reason: string): Verdict => ({ status: "not-applicable", reason });

/** The same linker option, as each toolchain that drives MSVC's linker or GNU's passes it on. */
export function linkerFixes(msvc: string, gnu?: string): Check["fixes"] {
  const rust = (options: string): string =>
    `build with ${options.replace(/\S+/g, "-C link-arg=$&")}`;
  return {
    msvc: `link with ${msvc}`,
    rust: rust(msvc),
    ...(gnu ? { mingw: `link with ${gnu}`, "rust-gnu": rust(gnu) } : {}),
  };
}
