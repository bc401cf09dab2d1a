/**
 * Questions about a file, answered as plain data.
 *
 *     console.log(summarize(parse(bytes)).toolchain);
 */
export { type Location, locate } from "./locate.js";
export { type Summary, summarize } from "./summary.js";
