import { hex16, timeStamp, u16 } from "../../bytes/fields.js";
import { msg } from "../../bytes/message.js";
import { struct } from "../../bytes/struct.js";
import type { Image } from "../image.js";

const BoundDescriptor = struct("IMAGE_BOUND_IMPORT_DESCRIPTOR", {
  timeDateStamp: timeStamp,
  offsetModuleName: hex16,
  numberOfModuleForwarderRefs: u16,
});
const ForwarderRef = struct("IMAGE_BOUND_FORWARDER_REF", {
  timeDateStamp: timeStamp,
  offsetModuleName: hex16,
  reserved: u16,
});

/** A DLL whose addresses were written into the file, and the build of it that they hold for. */
export interface BoundImport {
  module: string;
  timeDateStamp: number;
  forwarders: { module: string; timeDateStamp: number }[];
}

export function readBoundImports(image: Image): BoundImport[] {
  const table = image.directory("boundImport", msg`bound import directory`)?.region;
  const modules: BoundImport[] = [];
  if (!table) return modules;
  const named = (entry: {
    offsetModuleName: number;
    timeDateStamp: number;
  }): Omit<BoundImport, "forwarders"> => ({
    module: table.slice(entry.offsetModuleName, msg`bound module's name`).text(),
    timeDateStamp: entry.timeDateStamp,
  });
  image.reader.attempt(() => {
    for (let at = 0; ; ) {
      const descriptor = table.read(BoundDescriptor, at);
      if (descriptor.offsetModuleName === 0) return;
      const forwarders = table.table(
        ForwarderRef,
        at + BoundDescriptor.size,
        descriptor.numberOfModuleForwarderRefs,
      );
      modules.push({ ...named(descriptor), forwarders: forwarders.map(named) });
      at += BoundDescriptor.size + descriptor.numberOfModuleForwarderRefs * ForwarderRef.size;
    }
  });
  return modules;
}
