import type { Extent } from "../../bytes/source.js";
import type { Rewrite } from "../rewrite.js";
import type { Placement } from "../splices.js";

/** Data that a program reads from its own file, and what that data can put up with. */
export interface Payload {
  /** Where it starts in the input. */
  offset: number;
  /**
   * - "moves": it is found wherever it lies, or `repair` sees to that.
   * - "stays": it must keep its offset, and new sections may follow it.
   * - "stays-last": it must keep its offset, and no section may follow it.
   * - "none": no change to the file is known to be safe.
   */
  freedom: "moves" | "stays" | "stays-last" | "none";
  /** Why an edit that needs more freedom is refused. It names the kind of file. */
  objection: string;
  /** Ranges that the program overwrites in a copy of itself, where nothing else may be put. */
  reserved?(rewrite: Rewrite): readonly Extent[];
  /** Runs after the job has planned its changes, and before they are placed. */
  prepare?(rewrite: Rewrite): void;
  /** Runs last, on the finished bytes. */
  repair?(rewrite: Rewrite, placement: Placement): void;
}
