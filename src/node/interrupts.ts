/** Removes temporary files when the process is interrupted, and otherwise leaves signals as they were. */
import { setImmediate } from "node:timers/promises";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

const cleanUps: Set<() => void> = new Set();

function cleanUp(): void {
  for (const action of [...cleanUps]) action();
}

function stopListening(): void {
  for (const signal of SIGNALS) process.off(signal, onSignal);
  process.off("exit", cleanUp);
}

function onSignal(signal: NodeJS.Signals): void {
  process.off(signal, onSignal);
  // The program has a handler of its own, and decides.
  if (process.listenerCount(signal) > 0) return;
  cleanUp();
  stopListening();
  process.kill(process.pid, process.platform === "win32" ? "SIGTERM" : signal);
}

/** A signal that comes during synchronous work is delivered only by the event loop. */
async function deliverSignals(): Promise<void> {
  await setImmediate();
  await setImmediate();
}

/** While this holds, a signal waits for synchronous work. So begin late. */
export function onInterrupt(action: () => void): void {
  if (cleanUps.size === 0) {
    for (const signal of SIGNALS) process.prependListener(signal, onSignal);
    process.on("exit", cleanUp);
  }
  cleanUps.add(action);
}

export async function offInterrupt(action: () => void): Promise<void> {
  if (!cleanUps.has(action)) return;
  // A signal that is still waiting would be lost with its listener.
  await deliverSignals();
  cleanUps.delete(action);
  if (cleanUps.size === 0) stopListening();
}

/**
 * Lets an interrupt that has come end the process now. Another handler could end it with no
 * clean-up, so where there is one, the work is finished first.
 */
export async function allowInterrupt(): Promise<void> {
  const isAlone = SIGNALS.every((signal) =>
    process.listeners(signal).every((listener) => listener === onSignal),
  );
  if (isAlone) await deliverSignals();
}
