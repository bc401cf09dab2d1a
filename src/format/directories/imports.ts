import { hex32, rva, timeStamp } from "../../bytes/fields.js";
import { type Shape, struct, withReader } from "../../bytes/struct.js";
import { getU32 } from "../../bytes/words.js";
import type { Image } from "../image.js";
import { type ImportedFunction, readThunks } from "./thunks.js";

/** One per imported module, ended by an empty one. */
export const ImportDescriptor = withReader(
  struct("IMAGE_IMPORT_DESCRIPTOR", {
    originalFirstThunk: rva,
    timeDateStamp: timeStamp,
    forwarderChain: hex32,
    name: rva,
    firstThunk: rva,
  }),
  (offsets) => (bytes, at) => ({
    originalFirstThunk: getU32(bytes, at + offsets.originalFirstThunk),
    timeDateStamp: getU32(bytes, at + offsets.timeDateStamp),
    forwarderChain: getU32(bytes, at + offsets.forwarderChain),
    name: getU32(bytes, at + offsets.name),
    firstThunk: getU32(bytes, at + offsets.firstThunk),
  }),
);

export interface ImportedModule extends Omit<Shape<typeof ImportDescriptor>, "name"> {
  module: string;
  functions: ImportedFunction[];
}

function readModule(
  image: Image,
  descriptor: Shape<typeof ImportDescriptor>,
  from: number,
): ImportedModule {
  const { originalFirstThunk, timeDateStamp, forwarderChain, name, firstThunk } = descriptor;
  const module = image.textAt(name, "imported module's name", from);
  // Borland's linker and UPX write no lookup table, so the names are only in the address table.
  const what = originalFirstThunk ? "import lookup table" : "import address table";
  const functions =
    image.reader.attempt(() =>
      readThunks(image, image.at(originalFirstThunk || firstThunk, what, from), firstThunk),
    ) ?? [];
  return { module, originalFirstThunk, timeDateStamp, forwarderChain, firstThunk, functions };
}

export function readImports(image: Image): ImportedModule[] {
  const { reader } = image;
  const table = image.directory("import", "import directory")?.region;
  const modules: ImportedModule[] = [];
  if (!table) return modules;
  reader.attempt(() => {
    for (let at = 0; ; at += ImportDescriptor.size) {
      const descriptor = table.read(ImportDescriptor, at);
      // The loader stops at the first descriptor that lacks either of these.
      if (descriptor.name === 0 || descriptor.firstThunk === 0) return;
      reader.attempt(() => modules.push(readModule(image, descriptor, table.offset + at)));
    }
  });
  return modules;
}
