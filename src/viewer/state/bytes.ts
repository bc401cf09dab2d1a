import type { Message } from "../../bytes/message.js";
import type { FileRef } from "../model.js";
import { READ_FAILURES, readFailure, refusedRead } from "../read-failures.js";

function failing(message: Message): () => never {
  return () => {
    throw readFailure(message);
  };
}

/** Raw bytes need no parser, so the page reads them itself and never waits for a worker. */
export async function readBytes(
  file: FileRef,
  offset: number,
  length: number,
): Promise<Uint8Array> {
  const { origin, size } = file;
  const end = Math.min(offset + length, size);
  if (end <= offset) return new Uint8Array(0);
  if (typeof origin !== "string") {
    const read = origin.slice(offset, end).arrayBuffer();
    return new Uint8Array(await read.catch(failing(READ_FAILURES.blob)));
  }
  const headers = { Range: `bytes=${offset}-${end - 1}` };
  const response = await fetch(origin, { headers }).catch(failing(READ_FAILURES.server));
  if (response.status !== 206) throw refusedRead(response.status);
  return new Uint8Array(await response.arrayBuffer());
}
