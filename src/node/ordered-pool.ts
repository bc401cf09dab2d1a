import { setImmediate } from "node:timers/promises";

/** Tasks waiting at each worker, so that it has work while this thread is busy with its own. */
const TASKS_PER_WORKER = 4;
/** Results held per thread while an earlier task is still running. This bounds memory. */
const WINDOW_PER_THREAD = 32;

export interface Work<Task, Result> {
  /** Runs a task on this thread. */
  run(task: Task): Result;
  /** A module and its export that do the same. On Windows, tinypool cannot find a default export in CommonJS. */
  workerFile: string;
  workerExport: string;
  /** Counting this one. */
  threads: number;
}

interface Slot<Result> {
  isDone: boolean;
  result: Promise<Result>;
}

/** Yields results in the order of the tasks. Tasks are taken only as fast as results are. */
export async function* runInOrder<Task, Result>(
  tasks: Iterator<Task>,
  { run, workerFile, workerExport, threads }: Work<Task, Result>,
): AsyncGenerator<Result> {
  const workers = threads - 1;
  const { Tinypool } = await import("tinypool");
  const pool = new Tinypool({
    filename: workerFile,
    name: workerExport,
    minThreads: workers,
    maxThreads: workers,
    concurrentTasksPerWorker: TASKS_PER_WORKER,
  });
  const slots: Slot<Result>[] = [];
  let atWorkers = 0;

  const send = (task: Task): Slot<Result> => {
    const slot: Slot<Result> = { isDone: false, result: pool.run(task) };
    const settle = (): void => {
      slot.isDone = true;
      atWorkers--;
    };
    atWorkers++;
    slot.result.then(settle, settle);
    return slot;
  };

  try {
    for (let next = tasks.next(); !next.done; ) {
      const mustYield = slots.length >= threads * WINDOW_PER_THREAD;
      if (!mustYield && atWorkers < workers * TASKS_PER_WORKER) {
        slots.push(send(next.value));
        next = tasks.next();
        continue;
      }
      if (mustYield || slots[0]?.isDone) yield (slots.shift() as Slot<Result>).result;
      else {
        slots.push({ isDone: true, result: Promise.resolve(run(next.value)) });
        next = tasks.next();
      }
      // Lets the workers' answers in, so that they are given more.
      await setImmediate();
    }
    for (const { result } of slots) yield result;
  } finally {
    // Nothing waits for this, and a task that it cuts short is no longer wanted.
    pool.destroy().catch(() => undefined);
  }
}
