import { type Message, msg } from "../../bytes/message.js";
import type { Subject, ToolFamily, Trait } from "./subject.js";

export type AuditStatus = "pass" | "fail" | "not-applicable";

export interface Verdict {
  status: AuditStatus;
  reason: Message;
  /** Takes the place of the check's usual advice. */
  fix?: Message;
}

export interface Check {
  title: Message;
  /** The kinds of file that it does not apply to. */
  exempt: readonly Trait[];
  /** What fixes a failure. `any` serves the tools that are not named; without it they have no option. */
  fixes: Partial<Record<ToolFamily | "any", Message>>;
  judge(subject: Subject): Verdict;
}

export const pass = (reason: Message): Verdict => ({ status: "pass", reason });
export const fail = (reason: Message): Verdict => ({ status: "fail", reason });
export const notApplicable = (reason: Message): Verdict => ({ status: "not-applicable", reason });

/** The same linker option, as each toolchain that drives MSVC's linker or GNU's passes it on. */
export function linkerFixes(msvc: string, gnu?: string): Check["fixes"] {
  const rust = (options: string): Message =>
    msg`build with ${options.replace(/\S+/g, "-C link-arg=$&")}`;
  return {
    msvc: msg`link with ${msvc}`,
    rust: rust(msvc),
    ...(gnu ? { mingw: msg`link with ${gnu}`, "rust-gnu": rust(gnu) } : {}),
  };
}
