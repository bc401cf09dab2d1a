/**
 * Questions about a file, answered as plain data.
 *
 *     console.log(summarize(parse(bytes)).toolchain);
 */
export { type Audit, type AuditCheck, audit } from "./audit/audit.js";
export { resolveDependencies } from "./deps/resolve.js";
export type { Dependencies, DependencyOptions, DllFolder } from "./deps/types.js";
export type { Change } from "./diff/change.js";
export { type Diff, type DiffOptions, diff } from "./diff/diff.js";
export { type FingerprintOptions, type Fingerprints, fingerprint } from "./fingerprints.js";
export { type Location, locate } from "./locate.js";
export { type Summary, summarize } from "./summary.js";
