import { msg } from "../../bytes/message.js";
import { demangleModules, importTable, moduleBlocks } from "../imported-modules.js";
import { definePart } from "../part.js";

export const delayImports = definePart({
  name: "delay-imports",
  description: "delay-loaded imports",
  hasSymbols: true,
  read: (file, options) => ({ delayImports: demangleModules(file.delayImports, options) }),
  blocks: (data) => moduleBlocks(msg`Delay imports from`, data.delayImports),
  panel: "imports",
  panelBlocks: (file) => importTable(msg`Delay imports`, file.delayImports),
  explain: () => ({
    groups: {
      delayImports: [
        msg`Delay imports`,
        msg`Functions whose DLL is loaded only when one is first called.`,
      ],
    },
    structures: [
      {
        what: msg`delay import directory`,
        about: msg`One descriptor for each delay-loaded module.`,
      },
      {
        what: msg`delay-loaded module's name`,
        about: msg`The file name of a DLL.`,
        heading: msg`Module names`,
      },
      {
        what: msg`delay import name table`,
        about: msg`Says by name or ordinal which functions are wanted.`,
        isList: true,
      },
    ],
    directories: {
      delayImport: msg`The modules that are loaded on first use.`,
    },
    fields: {
      IMAGE_DELAYLOAD_DESCRIPTOR: {
        attributes: msg`Bit 0 says that the other fields are RVAs rather than VAs.`,
        name: msg`Points to the DLL's name.`,
        moduleHandle: msg`Where the DLL's handle is kept once it is loaded.`,
        delayImportAddressTable: msg`Points to the addresses, which at first lead to loading stubs.`,
        delayImportNameTable: msg`Points to the table of names and ordinals.`,
        boundDelayImportTable: msg`Points to addresses that were bound in advance, if any.`,
        unloadDelayImportTable: msg`Points to a copy of the address table, for unloading.`,
        timeStamp: msg`The time stamp of the DLL that it is bound to, or 0.`,
      },
    },
  }),
});
