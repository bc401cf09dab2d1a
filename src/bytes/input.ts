import { PekitError } from "./errors.js";
import { type ByteSource, type Input, memorySource } from "./source.js";

/** Checks what a caller handed to a public function. */
export function toSource(input: Input): ByteSource {
  if (ArrayBuffer.isView(input)) return memorySource(input);
  if (input instanceof ArrayBuffer) return memorySource(new Uint8Array(input));
  if (typeof input?.read === "function" && Number.isSafeInteger(input.size) && input.size >= 0) {
    return input;
  }
  const hint = typeof input === "string" ? '; to read a path, use open() from "pekit/node"' : "";
  throw new PekitError(
    "invalid-argument",
    `expected a Uint8Array, an ArrayBuffer or a ByteSource${hint}`,
  );
}
