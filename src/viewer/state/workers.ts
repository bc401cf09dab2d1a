/** Parsing is synchronous, so each kind of work has a worker, and a long job delays only its kind. */
import { type Remote, wrap } from "comlink";
import { t } from "../text/translate.js";
import type { Service } from "../worker/service.js";
import { asset } from "./assets.js";
import { complain } from "./notices.js";

export type Lane = "tables" | "structures" | "passes" | "checks";

interface TrustedTypes {
  createPolicy(
    name: string,
    rules: { createScriptURL(): string },
  ): { createScriptURL(input: string): string };
}

const lanes = new Map<Lane, Promise<Remote<Service>>>();
const demanglers = new Map<Lane, Promise<void>>();
let scriptUrl: Promise<string> | undefined;

async function unpackScript(): Promise<string> {
  const url = URL.createObjectURL(new Blob([await asset("worker")], { type: "text/javascript" }));
  // The page's one Trusted Types policy, which can yield nothing but this URL.
  const { trustedTypes } = globalThis as { trustedTypes?: TrustedTypes };
  const policy = trustedTypes?.createPolicy("worker", { createScriptURL: () => url });
  return policy?.createScriptURL("") ?? url;
}

function start(url: string, lane: Lane): Remote<Service> {
  const thread = new Worker(url, { name: lane });
  // Its requests would otherwise wait for ever, with no word why.
  thread.addEventListener("error", ({ message }) =>
    complain(t("The reader has stopped. Reload the page."), message ?? ""),
  );
  return wrap<Service>(thread);
}

export function worker(lane: Lane): Promise<Remote<Service>> {
  scriptUrl ??= unpackScript();
  const service = lanes.get(lane) ?? scriptUrl.then((url) => start(url, lane));
  lanes.set(lane, service);
  return service;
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
