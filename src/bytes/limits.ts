/** Bounds on the work that one file can cause. docs/limits.md explains them. */
export const LIMITS = {
  /** Bytes in one name. */
  stringLength: 65_536,
  /** A part may decode this many times the file's size, which only shared tables can pass. */
  workPerByte: 4,
  workFloor: 256 * 1024,
  workCeiling: 512 * 1024 * 1024,
  /** A row counts as at least this many bytes, because it costs memory however small it is. */
  rowCost: 16,
  /** Diagnostics kept for each code in each part. */
  diagnosticsPerCode: 10,
} as const;
