/** Parsing is synchronous, so each kind of work has a worker, and a long job delays only its kind. */
import { type Remote, wrap } from "comlink";
import { sendErrorsAsMessages } from "../errors.js";
import { t } from "../text/translate.js";
import type { CheckService } from "../worker/check-service.js";
import type { Service } from "../worker/service.js";
import { asset } from "./assets.js";
import { complain } from "./notices.js";

export type Lane = "tables" | "structures" | "passes" | "checks";

type ServiceOf<L extends Lane> = Remote<L extends "checks" ? CheckService : Service>;

interface ScriptPolicy {
  createScriptURL(url: string): string;
}

sendErrorsAsMessages();

const lanes = new Map<Lane, Promise<Remote<Service>>>();
const demanglers = new Map<Lane, Promise<void>>();

// The page's one Trusted Types policy, which only this module holds.
const { trustedTypes } = globalThis as {
  trustedTypes?: { createPolicy(name: string, rules: ScriptPolicy): ScriptPolicy };
};
const policy = trustedTypes?.createPolicy("worker", { createScriptURL: (url) => url });

async function start(lane: Lane): Promise<Remote<Service>> {
  // The reader is not compressed, so that it starts before the page is first drawn.
  const script =
    lane === "checks"
      ? await asset("checker")
      : (document.getElementById("reader")?.textContent ?? "");
  const url = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
  const thread = new Worker(policy?.createScriptURL(url) ?? url, { name: lane });
  // Its requests would otherwise wait for ever, with no word why.
  thread.addEventListener("error", ({ message }) =>
    complain(t`The reader has stopped. Reload the page.`, message ?? ""),
  );
  return wrap<Service>(thread);
}

export function worker<L extends Lane>(lane: L): Promise<ServiceOf<L>> {
  const service = lanes.get(lane) ?? start(lane);
  lanes.set(lane, service);
  return service as Promise<ServiceOf<L>>;
}

export function loadDemangler(lane: Lane): Promise<void> {
  const loaded =
    demanglers.get(lane) ??
    asset("demangler").then(async (wasm) => (await worker(lane)).loadDemangler(wasm));
  demanglers.set(lane, loaded);
  return loaded;
}

/** Frees what the workers hold of a file. */
export function forget(id: number): void {
  for (const service of lanes.values()) void service.then((remote) => remote.forget(id));
}
