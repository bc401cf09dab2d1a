import { msg } from "../../bytes/message.js";
import { table } from "../blocks.js";
import { definePart } from "../part.js";

export const certificates = definePart({
  name: "certificates",
  description: "certificate table",
  read: (file) => ({ certificates: file.certificates }),
  blocks: (data) =>
    table(
      msg`Certificate table`,
      [
        [msg`Offset`, "offset"],
        [msg`Length`, "number"],
        [msg`Revision`, "hex"],
        [msg`Type`, "text"],
      ],
      data.certificates.map(
        ({ offset, length, revision, certificateType, certificateTypeName }) => [
          offset,
          length,
          revision,
          certificateTypeName ?? certificateType,
        ],
      ),
    ),
  panel: "sections",
  explain: () => ({
    groups: {
      certificates: [
        msg`Certificates`,
        msg`Authenticode signatures. They are not loaded into memory.`,
      ],
    },
    structures: [
      { what: msg`certificate table`, about: msg`The header of each signature.`, isList: true },
      {
        what: msg`certificate`,
        about: msg`A signature with its certificates. The Signature panel checks it.`,
        heading: msg`Certificate data`,
      },
    ],
    directories: {
      certificate: msg`The signatures. Its address is a file offset, not an RVA.`,
    },
    fields: {
      WIN_CERTIFICATE: {
        length: msg`The entry's size, this header included.`,
        revision: msg`The version of this structure; 0x200 today.`,
        certificateType: msg`What follows: for Authenticode, PKCS signed data.`,
      },
    },
  }),
});
