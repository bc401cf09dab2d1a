/** Errors as messages, on both sides of the line between the page and its workers. */
import { type TransferHandler, transferHandlers } from "comlink";
import { describeFailure, messageOf, PekitError } from "../bytes/errors.js";
import { Message, msg } from "../bytes/message.js";

export function explainError(error: unknown): Message {
  if (error instanceof PekitError) return messageOf(error);
  return msg`internal error, please report it: ${error instanceof Error ? error.message : String(error)}`;
}

/** comlink would send only an error's English text. */
export function sendErrorsAsMessages(): void {
  type Thrown = { value: unknown };
  const standard = transferHandlers.get("throw") as TransferHandler<Thrown, unknown>;
  const handler: TransferHandler<Thrown, { code: string; message: Message }> = {
    canHandle: standard.canHandle,
    serialize: ({ value }) => [
      { code: describeFailure(value).code, message: explainError(value) },
      [],
    ],
    deserialize: ({ code, message }) => {
      throw new PekitError(code, new Message(message.key, message.values));
    },
  };
  transferHandlers.set("throw", handler as TransferHandler<unknown, unknown>);
}
