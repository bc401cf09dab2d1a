/** The checks have a worker script of their own, because their cryptography is slow to start. */
import { type Audit, audit } from "../../analysis/audit/audit.js";
import type { Dependencies } from "../../analysis/deps/types.js";
import { diff } from "../../analysis/diff/diff.js";
import { readRoots } from "../../authenticode/roots.js";
import { verify } from "../../authenticode/verify.js";
import { PekitError } from "../../bytes/errors.js";
import type { Block, Notes } from "../../report/blocks.js";
import { diffBlocks } from "../../report/diff.js";
import { signatureBlocks } from "../../report/signature.js";
import type { FileRef } from "../model.js";
import { dependenciesOf, diffSheets } from "./checks.js";
import { Service } from "./service.js";
import type { SheetInfo } from "./sheet.js";
import { sourceOf } from "./sources.js";

export interface Comparison {
  verdict: Notes["notes"][number];
  set: string;
  sheets: SheetInfo[];
}

const MAX_ROOTS_SIZE = 16 * 1024 * 1024;

export class CheckService extends Service {
  /** Throws for a file that holds no certificates. */
  readRoots(files: readonly Blob[]): Uint8Array[] {
    return files.map((origin) => {
      if (origin.size > MAX_ROOTS_SIZE)
        throw new PekitError("limit-exceeded", "it is too large for a file of certificates");
      const bytes = sourceOf({ origin, size: origin.size }).read(0, origin.size);
      readRoots(bytes);
      return bytes;
    });
  }

  signature(ref: FileRef, roots: readonly Uint8Array[]): Block[] {
    return signatureBlocks(verify(this.hold(ref).file, { roots }));
  }

  audit(ref: FileRef): Audit {
    return audit(this.hold(ref).file);
  }

  dependencies(ref: FileRef, library: readonly FileRef[]): Dependencies {
    return dependenciesOf(this.hold(ref).file, ref, library);
  }

  async compare(old: FileRef, current: FileRef, reproducible: boolean): Promise<Comparison> {
    const result = await diff(this.hold(old).file, this.hold(current).file, { reproducible });
    const set = `compare ${old.id} ${current.id} ${reproducible}`;
    const [verdict = { tone: "plain", text: "" }] = diffBlocks(result).flatMap((block) =>
      block.type === "notes" ? block.notes : [],
    );
    return { verdict, set, sheets: this.keepSheets(current, set, diffSheets(result)) };
  }
}
