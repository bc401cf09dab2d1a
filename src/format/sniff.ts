import { hasMagic } from "../bytes/text.js";

/** How many leading bytes `sniff` looks at. */
export const SNIFF_SIZE = 512;

const MAGICS: readonly (readonly [magic: string, description: string, at?: number])[] = [
  ["\x7fELF", "ELF executable"],
  ["\xcf\xfa\xed\xfe", "Mach-O executable"],
  ["\xce\xfa\xed\xfe", "Mach-O executable"],
  ["\xfe\xed\xfa", "Mach-O executable"],
  ["\xca\xfe\xba\xbe", "Mach-O universal binary or Java class"],
  ["\0asm", "WebAssembly module"],
  ["PK\x03\x04", "ZIP archive"],
  ["PK\x05\x06", "ZIP archive"],
  ["7z\xbc\xaf\x27\x1c", "7-Zip archive"],
  ["Rar!\x1a\x07", "RAR archive"],
  ["MSCF\0\0\0\0", "Cabinet archive"],
  ["\x1f\x8b\x08", "gzip archive"],
  ["\xfd7zXZ\0", "xz archive"],
  ["BZh", "bzip2 archive"],
  ["\x28\xb5\x2f\xfd", "Zstandard archive"],
  ["ustar", "tar archive", 257],
  ["SZDD", "file packed by COMPRESS.EXE"],
  ["!<arch>\n", "static or import library (ar archive)"],
  ["\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "Windows Installer package or other OLE compound file"],
  ["Microsoft C/C++ ", "PDB file"],
  ["BSJB", "portable PDB file"],
  ["\0\0\0\0\x20\0\0\0\xff\xff\0\0\xff\xff", "compiled resource (.res) file"],
  ["\0\0\xff\xff\0\0", "short import library member"],
  ["\0\0\xff\xff", "link-time code generation (/GL) or other anonymous object"],
  ["BC\xc0\xde", "LLVM bitcode file"],
  ["L\0\0\0\x01\x14\x02\0", "Windows shortcut"],
  ["MDMP", "minidump"],
  ["\xef\xbe\xad\xdeNullsoftInst", "NSIS installer data", 4],
  ["zlb\x1a", "Inno Setup data"],
  ["%PDF-", "PDF document"],
  ["\x89PNG\r\n\x1a\n", "PNG image"],
  ["\xff\xd8\xff", "JPEG image"],
  ["GIF8", "GIF image"],
  ["\0\0\x01\0", "icon (.ico) file"],
  ["version https://git-lfs", "Git LFS pointer"],
  ["#!", "script"],
  ["\xff\xfe", "UTF-16 text file"],
  ["\xfe\xff", "UTF-16 text file"],
];

export function looksLikeText(head: Uint8Array): boolean {
  return head.every((byte) => (byte >= 0x20 && byte !== 0xff) || (byte >= 0x09 && byte <= 0x0d));
}

/** What data seems to be, judged by its first bytes; null if nothing is recognised. */
export function sniff(head: Uint8Array): string | null {
  if (head.length === 0) return "empty file";
  const known = MAGICS.find(([magic, , at]) => hasMagic(head, magic, at));
  if (known) return known[1];
  if (!looksLikeText(head)) return null;
  const start = new TextDecoder().decode(head).trimStart();
  if (/^<(!doctype html|html)/i.test(start)) return "HTML page";
  return start.startsWith("<?xml") ? "XML document" : "text file";
}
