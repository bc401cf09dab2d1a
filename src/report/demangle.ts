import * as glue from "gecko-profiler-demangle/index_bg.js";
import type { Demangler } from "./part.js";

/** A demangled name can be exponentially longer than its source, so very long ones are left alone. */
const MAX_NAME_LENGTH = 4096;

/** MSVC, Itanium and Rust names. The package expects a bundler to load its WebAssembly, so it is done here. */
export function createDemangler(wasm: BufferSource): Demangler {
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(wasm), {
    "./index_bg.js": glue,
  });
  glue.__wbg_set_wasm(exports);
  (exports.__wbindgen_start as () => void)();
  return (name) => {
    const [, prefix = "", mangled] = /^(__imp_)?(\?.+|__?[ZR].+)$/.exec(name) ?? [];
    if (!mangled || name.length > MAX_NAME_LENGTH) return name;
    try {
      return prefix + glue.demangle_any(mangled);
    } catch {
      // A name that makes the demangler trap is shown as it is.
      return name;
    }
  };
}
