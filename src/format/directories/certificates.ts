import { enumeration, hex16, u16, u32 } from "../../bytes/fields.js";
import { msg } from "../../bytes/message.js";
import { type Shape, struct } from "../../bytes/struct.js";
import { alignUp } from "../../bytes/words.js";
import type { Image } from "../image.js";

/** The table and each of its entries start on a multiple of this. */
export const CERTIFICATE_ALIGNMENT = 8;
/** The certificate type of an Authenticode signature. */
export const PKCS_SIGNED_DATA = 2;

export const CertificateHeader = struct("WIN_CERTIFICATE", {
  length: u32,
  revision: hex16,
  certificateType: enumeration(u16, {
    1: "X509",
    2: "PKCS_SIGNED_DATA",
    3: "RESERVED_1",
    4: "TS_STACK_SIGNED",
    0xef0: "EFI_PKCS115",
    0xef1: "EFI_GUID",
  }),
});

/** An entry of the certificate table. `offset` and `length` include its 8-byte header. */
export interface Certificate extends Shape<typeof CertificateHeader> {
  offset: number;
}

export function readCertificates(image: Image): Certificate[] {
  const certificates: Certificate[] = [];
  const directory = image.directory("certificate", msg`certificate table`);
  if (!directory) return certificates;
  const { region, size } = directory;
  image.reader.attempt(() => {
    for (let at = 0; at + CertificateHeader.size <= size; ) {
      const header = region.read(CertificateHeader, at);
      const fits = header.length >= CertificateHeader.size && at + header.length <= size;
      if (!fits && at > 0) {
        image.reader.warn(
          "certificate-trailing-data",
          msg`${size - at} bytes follow the last entry of the certificate table`,
          region.offset + at,
        );
        return;
      }
      if (!fits)
        throw region.problem(
          "malformed",
          msg`A certificate claims ${header.length} bytes in a table of ${size}`,
          at,
        );
      if (at + header.length > region.size)
        throw region.problem("truncated", msg`A certificate runs past the end of the file`, at);
      certificates.push({ offset: region.offset + at, ...header });
      region
        .slice(at, msg`certificate`)
        .mark(CertificateHeader.size, header.length - CertificateHeader.size);
      at += alignUp(header.length, CERTIFICATE_ALIGNMENT);
    }
  });
  return certificates;
}
