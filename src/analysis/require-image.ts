import { PekitError } from "../bytes/errors.js";
import type { Executable } from "../executable/executable.js";
import type { FileHeader, OptionalHeader } from "../format/headers/layouts.js";
import { kindOf } from "./summary.js";

export interface ImageHeaders {
  fileHeader: FileHeader;
  optionalHeader: OptionalHeader;
}

/** The headers of a PE image. Any other file is refused, with what it is. */
export function requireImage(file: Executable): ImageHeaders {
  const { fileHeader, optionalHeader } = file;
  if (fileHeader && optionalHeader) return { fileHeader, optionalHeader };
  const damage = damageIn(file, "headers");
  if (damage && file.format.startsWith("pe"))
    throw new PekitError("malformed", `its headers are damaged: ${damage}`);
  throw new PekitError("unsupported-format", `not a PE image: ${kindOf(file)}`);
}

/** The first loss of data in these parts, which must have been read already. */
export function damageIn(file: Executable, ...parts: string[]): string | null {
  const lost = file.diagnostics.find(
    ({ severity, part }) => severity === "error" && parts.includes(part),
  );
  return lost?.message ?? null;
}
