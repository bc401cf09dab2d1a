import { msg } from "../../bytes/message.js";
import { hex } from "../../bytes/text.js";
import { table } from "../blocks.js";
import { definePart } from "../part.js";
import { formatTime } from "../values.js";

export const boundImports = definePart({
  name: "bound-imports",
  description: "bound imports",
  read: (file) => ({ boundImports: file.boundImports }),
  blocks: (data) =>
    table(
      msg`Bound imports`,
      [
        [msg`Module`, "text"],
        [msg`Stamp`, "time"],
        [msg`Date`, "text"],
        [msg`Forwards to`, "text"],
      ],
      data.boundImports.map(({ module, timeDateStamp, forwarders }) => [
        module,
        timeDateStamp,
        formatTime(timeDateStamp),
        forwarders.map((each) => `${each.module} (${hex(each.timeDateStamp)})`).join(", "),
      ]),
    ),
  panel: "imports",
  explain: () => ({
    groups: {
      boundImports: [
        msg`Bound imports`,
        msg`The DLL builds whose addresses are already in the address table.`,
      ],
    },
    structures: [
      {
        what: msg`bound import directory`,
        about: msg`One descriptor for each bound module, followed by its forwarders.`,
      },
      {
        what: msg`bound module's name`,
        about: msg`The file name of a DLL.`,
        heading: msg`Module names`,
      },
    ],
    directories: {
      boundImport: msg`The DLL builds to which the imports are bound.`,
    },
    fields: {
      "IMAGE_BOUND_IMPORT_DESCRIPTOR, IMAGE_BOUND_FORWARDER_REF": {
        timeDateStamp: msg`The binding holds only while the DLL has this time stamp.`,
        offsetModuleName: msg`The DLL's name, counted from the start of the directory.`,
        numberOfModuleForwarderRefs: msg`The number of DLLs that it forwards to, which follow.`,
      },
    },
  }),
});
