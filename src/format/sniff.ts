import { type Message, msg } from "../bytes/message.js";
import type { ByteSource, Extent } from "../bytes/source.js";
import { hasMagic } from "../bytes/text.js";

/** How many leading bytes `sniff` looks at. */
export const SNIFF_SIZE = 512;

export const SEVEN_ZIP_MAGIC = "7z\xbc\xaf\x27\x1c";
export const CABINET_MAGIC = "MSCF\0\0\0\0";
export const INNO_MAGIC = "zlb\x1a";

/** A file that programs carry whole. Self-extractors are made for an "sfx-archive". */
export type ContentKind = "sfx-archive" | "archive" | "program";

interface Traits {
  kind?: ContentKind;
  /** For a file that holds it, where its first bytes are proof enough. */
  extension?: string;
  /** Where its magic lies, if not at the start. */
  at?: number;
}

type Magic = readonly [magic: string, description: Message, traits?: Traits];

const MAGICS: readonly Magic[] = [
  ["\x7fELF", msg`ELF executable`, { extension: "elf" }],
  ["\xcf\xfa\xed\xfe", msg`Mach-O executable`],
  ["\xce\xfa\xed\xfe", msg`Mach-O executable`],
  ["\xfe\xed\xfa", msg`Mach-O executable`],
  ["\xca\xfe\xba\xbe", msg`Mach-O universal binary or Java class`],
  ["\0asm", msg`WebAssembly module`, { extension: "wasm" }],
  ["PK\x03\x04", msg`ZIP archive`, { kind: "sfx-archive", extension: "zip" }],
  ["PK\x05\x06", msg`ZIP archive`, { kind: "sfx-archive", extension: "zip" }],
  [SEVEN_ZIP_MAGIC, msg`7-Zip archive`, { kind: "sfx-archive", extension: "7z" }],
  ["Rar!\x1a\x07", msg`RAR archive`, { kind: "sfx-archive", extension: "rar" }],
  [CABINET_MAGIC, msg`Cabinet archive`, { kind: "sfx-archive", extension: "cab" }],
  ["\x1f\x8b\x08", msg`gzip archive`, { kind: "archive", extension: "gz" }],
  ["\xfd7zXZ\0", msg`xz archive`, { kind: "archive", extension: "xz" }],
  ["BZh", msg`bzip2 archive`, { kind: "archive", extension: "bz2" }],
  ["\x28\xb5\x2f\xfd", msg`Zstandard archive`, { kind: "archive", extension: "zst" }],
  ["ustar", msg`tar archive`, { kind: "archive", extension: "tar", at: 257 }],
  ["SZDD", msg`file packed by COMPRESS.EXE`],
  ["!<arch>\n", msg`static or import library (ar archive)`, { kind: "archive" }],
  ["\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", msg`Windows Installer package or other OLE compound file`],
  ["Microsoft C/C++ ", msg`PDB file`],
  ["BSJB", msg`portable PDB file`],
  ["\0\0\0\0\x20\0\0\0\xff\xff\0\0\xff\xff", msg`compiled resource (.res) file`],
  ["\0\0\xff\xff\0\0", msg`short import library member`],
  ["\0\0\xff\xff", msg`link-time code generation (/GL) or other anonymous object`],
  ["BC\xc0\xde", msg`LLVM bitcode file`],
  ["L\0\0\0\x01\x14\x02\0", msg`Windows shortcut`],
  ["MDMP", msg`minidump`],
  ["\xef\xbe\xad\xdeNullsoftInst", msg`NSIS installer data`, { at: 4 }],
  [INNO_MAGIC, msg`Inno Setup data`],
  ["%PDF-", msg`PDF document`, { extension: "pdf" }],
  ["\x89PNG\r\n\x1a\n", msg`PNG image`, { extension: "png" }],
  ["\xff\xd8\xff", msg`JPEG image`, { extension: "jpg" }],
  ["GIF8", msg`GIF image`, { extension: "gif" }],
  ["\0\0\x01\0", msg`icon (.ico) file`],
  ["version https://git-lfs", msg`Git LFS pointer`],
  ["#!", msg`script`],
  ["\xff\xfe", msg`UTF-16 text file`],
  ["\xfe\xff", msg`UTF-16 text file`],
];

export function looksLikeText(head: Uint8Array): boolean {
  return head.every((byte) => (byte >= 0x20 && byte !== 0xff) || (byte >= 0x09 && byte <= 0x0d));
}

export function findKnown(head: Uint8Array): Magic | undefined {
  return MAGICS.find(([magic, , traits]) => hasMagic(head, magic, traits?.at));
}

/** For decisions, where `sniff` gives words for people. Null for any other data. */
export function kindAt(source: ByteSource, { offset, size }: Extent): ContentKind | null {
  const head = source.read(offset, Math.min(size, SNIFF_SIZE));
  return hasMagic(head, "MZ") ? "program" : (findKnown(head)?.[2]?.kind ?? null);
}

/** What data seems to be, judged by its first bytes; null if nothing is recognised. */
export function sniff(head: Uint8Array): Message | null {
  if (head.length === 0) return msg`empty file`;
  const known = findKnown(head);
  if (known) return known[1];
  if (!looksLikeText(head)) return null;
  const start = new TextDecoder().decode(head).trimStart();
  if (/^<(!doctype html|html)/i.test(start)) return msg`HTML page`;
  return start.startsWith("<?xml") ? msg`XML document` : msg`text file`;
}

/** For a description that `sniff` gave. */
export function withArticle(noun: Message): Message {
  const soundsLikeVowel = /^([aeio]|ELF|HTML|XML|LLVM|NSIS|xz|Inno)/.test(noun.key);
  return soundsLikeVowel ? msg`an ${noun}` : msg`a ${noun}`;
}
