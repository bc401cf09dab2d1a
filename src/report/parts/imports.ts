import { msg } from "../../bytes/message.js";
import type { ImportedModule } from "../../format/directories/imports.js";
import {
  type Demangling,
  demangleModules,
  importTable,
  moduleBlocks,
} from "../imported-modules.js";
import { combined, definePart, ifPresent, type View } from "../part.js";
import { boundImports } from "./bound-imports.js";
import { delayImports } from "./delay-imports.js";

const ordinary: View<{ imports: Demangling<ImportedModule>[] }> = {
  read: (file, options) => ({ imports: demangleModules(file.imports, options) }),
  blocks: (data) => moduleBlocks(msg`Imports from`, data.imports),
};

const ALL_KINDS = combined(ordinary, combined(delayImports, boundImports));

export const imports = definePart({
  name: "imports",
  description: "imports",
  hasSymbols: true,
  ...ordinary,
  // Whoever asks what a file imports wants all three kinds.
  command: async () => ALL_KINDS,
  panel: {
    title: msg`Imports`,
    icon: "M2 8h8M7 5l3 3-3 3M10.5 2.5h3v11h-3",
    order: 2,
    count: (file) =>
      [...file.imports, ...file.delayImports].reduce(
        (sum, { functions }) => sum + functions.length,
        0,
      ) || ifPresent(file, "import", "boundImport"),
  },
  panelBlocks: (file) => importTable(msg`Imports`, file.imports),
  explain: () => ({
    groups: {
      imports: [msg`Imports`, msg`The functions that the loader must find in other modules.`],
    },
    structures: [
      {
        what: msg`import directory`,
        about: msg`One descriptor for each imported module, and an empty one at the end.`,
      },
      {
        what: msg`imported module's name`,
        about: msg`The file name of a DLL.`,
        heading: msg`Module names`,
      },
      {
        what: msg`import lookup table`,
        about: msg`Says by name or ordinal which functions are wanted.`,
        isList: true,
      },
      {
        what: msg`import name`,
        about: msg`A hint, and then the name of an imported function.`,
        heading: msg`Import names`,
      },
    ],
    directories: {
      import: msg`The modules and functions that this one needs.`,
    },
    fields: {
      IMAGE_IMPORT_DESCRIPTOR: {
        originalFirstThunk: msg`Points to the lookup table; 0 if only the address table has the names.`,
        timeDateStamp: msg`0 unless the imports are bound; -1 refers to the bound imports.`,
        forwarderChain: msg`In old-style binding, the first import that is forwarded.`,
        name: msg`Points to the DLL's name.`,
        firstThunk: msg`Points to the address table, which the loader fills.`,
      },
      IMAGE_THUNK_DATA: {
        value: msg`Points to a hint and a name; with the top bit set, an ordinal.`,
      },
      IMAGE_IMPORT_BY_NAME: {
        hint: msg`Where the loader looks first in the DLL's table of names.`,
      },
    },
  }),
});
