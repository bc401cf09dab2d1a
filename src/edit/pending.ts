/** Keeps track of an editor's asynchronous changes, so that a missing `await` loses nothing. */
import { PekitError } from "../bytes/errors.js";

/** A promise that knows whether anyone waits for it. `await` calls `then` on a subclass. */
class Watched extends Promise<undefined> {
  isAwaited: boolean = false;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  // biome-ignore lint/suspicious/noThenProperty: it is a promise
  override then<Value = void, Fallback = never>(
    onValue?: ((value: undefined) => Value | PromiseLike<Value>) | null,
    onError?: ((reason: unknown) => Fallback | PromiseLike<Fallback>) | null,
  ): Promise<Value | Fallback> {
    this.isAwaited = true;
    return super.then(onValue, onError);
  }

  /** Keeps a failure from ending the process, without counting as a wait. */
  silence(): void {
    void super.then(null, () => undefined);
  }
}

function tooLate(): PekitError {
  return new PekitError(
    "invalid-argument",
    "this change comes after the file was written; the function given to editFile must await all its work",
  );
}

export class PendingChanges {
  private count: number = 0;
  private last: Promise<void> = Promise.resolve();
  private readonly failures: { promise: Watched; error: unknown }[] = [];
  private state: "open" | "closing" | "closed" = "open";

  /** `prepare` starts at once. The change that it gives is made after those that were added before. */
  add(prepare: () => Promise<() => unknown>): Promise<void> {
    if (this.state === "closed") return Promise.reject(tooLate());
    this.count++;
    const promise: Watched = new Watched((resolve, reject) => {
      const prepared = prepare();
      this.last = Promise.allSettled([prepared, this.last])
        .then(async () => (await prepared)())
        .then(
          () => {
            this.count--;
            resolve(undefined);
          },
          (error: unknown) => {
            this.count--;
            this.failures.push({ promise, error });
            reject(error);
          },
        );
    });
    promise.silence();
    return promise;
  }

  /** Waits for every change. The next `finish` is then the last. */
  async settled(): Promise<void> {
    while (this.count > 0) await this.last;
    this.state = "closing";
  }

  requireOpen(): void {
    if (this.state === "closed") throw tooLate();
  }

  requireIdle(): void {
    if (this.count > 0)
      throw new PekitError("invalid-argument", "setIcon has not finished; put await before it");
  }

  /** Throws while a change is under way, and for one that failed with nobody waiting for it. */
  finish(): void {
    this.requireIdle();
    const unheard = this.failures.find(({ promise }) => !promise.isAwaited);
    if (unheard) throw unheard.error;
    if (this.state === "closing") this.state = "closed";
  }
}
