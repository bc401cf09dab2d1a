/** Synchronous reads of a Blob or a served file, which browsers allow only in a worker. */
import type { ByteSource } from "../../bytes/source.js";
import type { FileRef } from "../model.js";
import { READ_FAILURES, readFailure, refusedRead } from "../read-failures.js";

declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

/** A read costs milliseconds whatever its size. */
const PAGE_SIZE = 256 * 1024;

function readBlob(blob: Blob, offset: number, length: number): ArrayBuffer {
  try {
    return new FileReaderSync().readAsArrayBuffer(blob.slice(offset, offset + length));
  } catch (cause) {
    throw readFailure(READ_FAILURES.blob, cause);
  }
}

function readUrl(url: string, offset: number, length: number): ArrayBuffer {
  const request = new XMLHttpRequest();
  request.open("GET", url, false);
  request.responseType = "arraybuffer";
  request.setRequestHeader("Range", `bytes=${offset}-${offset + length - 1}`);
  try {
    request.send();
  } catch (cause) {
    throw readFailure(READ_FAILURES.server, cause);
  }
  if (request.status === 206) return request.response;
  throw refusedRead(request.status);
}

export function sourceOf({ origin, size }: Pick<FileRef, "origin" | "size">): ByteSource {
  const read = (offset: number, length: number): ArrayBuffer =>
    typeof origin === "string" ? readUrl(origin, offset, length) : readBlob(origin, offset, length);
  return {
    size,
    pageSize: PAGE_SIZE,
    read: (offset, length) =>
      length === 0 ? new Uint8Array(0) : new Uint8Array(read(offset, length)),
  };
}
