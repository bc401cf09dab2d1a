/** The checks, in the order in which they are reported. Apart from them, so that --help need not load them. */
export const CHECK_TITLES = {
  aslr: "Address space layout randomisation",
  "high-entropy-va": "High-entropy 64-bit addresses",
  dep: "Data execution prevention",
  cfg: "Control Flow Guard",
  safeseh: "Safe exception handlers",
  "stack-cookie": "Stack cookie",
  cet: "CET shadow stack",
  "force-integrity": "Signature check at load",
  "wx-sections": "No section both writable and executable",
  signature: "Authenticode signature",
  checksum: "Image checksum",
  "pdb-path": "No user name in the PDB path",
  "debug-runtime": "No debug runtime",
} as const;

export type AuditCheckId = keyof typeof CHECK_TITLES;

export const CHECK_IDS: readonly AuditCheckId[] = Object.keys(CHECK_TITLES) as AuditCheckId[];
