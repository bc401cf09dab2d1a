import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Message } from "../../bytes/message.js";
import { explainError } from "../errors.js";
import type { Progress } from "../model.js";

export interface Request<T> {
  /** The latest answer, which stays while a newer one is awaited. */
  value: T | undefined;
  error: Message | null;
  pending: boolean;
  /** From 0 to 1, for a job that tells. */
  fraction: number | null;
}

/**
 * Asks again whenever `inputs` change, one question at a time: those that are out of date before
 * their turn are never sent, so fast typing or scrolling builds up no queue.
 */
export function useRequest<T>(
  ask: (progress: Progress) => Promise<T>,
  inputs: readonly unknown[],
): Request<T> {
  const question = useMemo(() => ({ ask }), [...inputs]);
  const [answer, setAnswer] = useState<{ to?: object; value?: T; error?: Message }>({});
  const [fraction, setFraction] = useState<number | null>(null);
  const turn = useRef(Promise.resolve());

  useLayoutEffect(() => {
    let wanted = true;
    const progress: Progress = (done) => {
      if (wanted) setFraction(done);
      return wanted;
    };
    turn.current = turn.current.then(async () => {
      if (!wanted) return;
      const outcome = await question.ask(progress).then(
        (value) => ({ value }),
        (error: unknown) => ({ error: explainError(error) }),
      );
      if (wanted) setAnswer({ to: question, ...outcome });
      setFraction(null);
    });
    return () => {
      wanted = false;
    };
  }, [question]);

  const pending = answer.to !== question;
  return { value: answer.value, error: pending ? null : (answer.error ?? null), pending, fraction };
}
