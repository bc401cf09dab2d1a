/**
 * Questions about a file, answered as plain data.
 *
 *     console.log(summarize(parse(bytes)).toolchain);
 */
export { type Audit, type AuditCheck, audit } from "./audit/audit.js";
export { resolveDependencies } from "./deps/resolve.js";
export type { Dependencies, DependencyOptions, DllFolder } from "./deps/types.js";
export { type Location, locate } from "./locate.js";
export { type Summary, summarize } from "./summary.js";
