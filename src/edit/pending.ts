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

export class PendingChanges {
  private count: number = 0;
  private last: Promise<void> = Promise.resolve();
  private readonly failures: { promise: Watched; error: unknown }[] = [];

  get isBusy(): boolean {
    return this.count > 0;
  }

  /** Runs a change once those that were asked for before it have ended. */
  add(change: () => Promise<void>): Promise<void> {
    this.count++;
    const promise: Watched = new Watched((resolve, reject) => {
      this.last = this.last
        .then(change)
        .finally(() => this.count--)
        .then(
          () => resolve(undefined),
          (error: unknown) => {
            this.failures.push({ promise, error });
            reject(error);
          },
        );
    });
    promise.silence();
    return promise;
  }

  async settled(): Promise<void> {
    for (let awaited: Promise<void> | undefined; awaited !== this.last; await awaited)
      awaited = this.last;
  }

  /** Throws while a change is under way, and for one that failed with nobody waiting for it. */
  requireDone(): void {
    if (this.isBusy)
      throw new PekitError("invalid-argument", "setIcon has not finished; put await before it");
    const unheard = this.failures.find(({ promise }) => !promise.isAwaited);
    if (unheard) throw unheard.error;
  }
}
