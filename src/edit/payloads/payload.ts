import type { Extent } from "../../bytes/source.js";
import type { Rewrite } from "../rewrite.js";
import type { Placement } from "../splices.js";

/** A payload must keep its offset, because that is stored somewhere. */
export interface Pin {
  /** What the file is, for messages: "an Inno Setup installer". */
  kind: string;
  /** What to do instead of a change that is refused. */
  advice: string;
  /** Whether a new section may go after the payload. */
  canBeFollowed: boolean;
}

/** Data that a program reads from its own file, and what that data can put up with. */
export interface Payload {
  /** Where it starts in the input. */
  offset: number;
  /** Absent where it is found wherever it lies, or `repair` sees to that. */
  pin?: Pin;
  /** Ranges that the program overwrites in a copy of itself, where nothing else may be put. */
  reserved?(rewrite: Rewrite): readonly Extent[];
  /** Runs after the job has planned its changes, and before they are placed. */
  prepare?(rewrite: Rewrite): void;
  /** Runs last, on the finished bytes. */
  repair?(rewrite: Rewrite, placement: Placement): void;
}
