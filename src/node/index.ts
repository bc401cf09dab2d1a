/**
 * The entry point for Node.js.
 *
 *     using pe = open("app.exe");
 *     console.log(pe.sections);
 */
export { open } from "./open.js";
