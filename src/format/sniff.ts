import type { ByteSource, Extent } from "../bytes/source.js";
import { hasMagic } from "../bytes/text.js";

/** How many leading bytes `sniff` looks at. */
export const SNIFF_SIZE = 512;

export const SEVEN_ZIP_MAGIC = "7z\xbc\xaf\x27\x1c";
export const CABINET_MAGIC = "MSCF\0\0\0\0";
export const INNO_MAGIC = "zlb\x1a";

/** A file that programs carry whole. Self-extractors are made for an "sfx-archive". */
export type ContentKind = "sfx-archive" | "archive" | "program";

type Magic = readonly [magic: string, description: string, kind?: ContentKind, at?: number];

const MAGICS: readonly Magic[] = [
  ["\x7fELF", "ELF executable"],
  ["\xcf\xfa\xed\xfe", "Mach-O executable"],
  ["\xce\xfa\xed\xfe", "Mach-O executable"],
  ["\xfe\xed\xfa", "Mach-O executable"],
  ["\xca\xfe\xba\xbe", "Mach-O universal binary or Java class"],
  ["\0asm", "WebAssembly module"],
  ["PK\x03\x04", "ZIP archive", "sfx-archive"],
  ["PK\x05\x06", "ZIP archive", "sfx-archive"],
  [SEVEN_ZIP_MAGIC, "7-Zip archive", "sfx-archive"],
  ["Rar!\x1a\x07", "RAR archive", "sfx-archive"],
  [CABINET_MAGIC, "Cabinet archive", "sfx-archive"],
  ["\x1f\x8b\x08", "gzip archive", "archive"],
  ["\xfd7zXZ\0", "xz archive", "archive"],
  ["BZh", "bzip2 archive", "archive"],
  ["\x28\xb5\x2f\xfd", "Zstandard archive", "archive"],
  ["ustar", "tar archive", "archive", 257],
  ["SZDD", "file packed by COMPRESS.EXE"],
  ["!<arch>\n", "static or import library (ar archive)", "archive"],
  ["\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "Windows Installer package or other OLE compound file"],
  ["Microsoft C/C++ ", "PDB file"],
  ["BSJB", "portable PDB file"],
  ["\0\0\0\0\x20\0\0\0\xff\xff\0\0\xff\xff", "compiled resource (.res) file"],
  ["\0\0\xff\xff\0\0", "short import library member"],
  ["\0\0\xff\xff", "link-time code generation (/GL) or other anonymous object"],
  ["BC\xc0\xde", "LLVM bitcode file"],
  ["L\0\0\0\x01\x14\x02\0", "Windows shortcut"],
  ["MDMP", "minidump"],
  ["\xef\xbe\xad\xdeNullsoftInst", "NSIS installer data", undefined, 4],
  [INNO_MAGIC, "Inno Setup data"],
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

function findKnown(head: Uint8Array): Magic | undefined {
  return MAGICS.find(([magic, , , at]) => hasMagic(head, magic, at));
}

/** For decisions, where `sniff` gives words for people. Null for any other data. */
export function kindAt(source: ByteSource, { offset, size }: Extent): ContentKind | null {
  const head = source.read(offset, Math.min(size, SNIFF_SIZE));
  return hasMagic(head, "MZ") ? "program" : (findKnown(head)?.[2] ?? null);
}

/** What data seems to be, judged by its first bytes; null if nothing is recognised. */
export function sniff(head: Uint8Array): string | null {
  if (head.length === 0) return "empty file";
  const known = findKnown(head);
  if (known) return known[1];
  if (!looksLikeText(head)) return null;
  const start = new TextDecoder().decode(head).trimStart();
  if (/^<(!doctype html|html)/i.test(start)) return "HTML page";
  return start.startsWith("<?xml") ? "XML document" : "text file";
}
