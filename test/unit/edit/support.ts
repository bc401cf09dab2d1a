import { expect } from "vitest";
import { type Editor, edit } from "../../../src/edit/index.js";
import { parse } from "../../../src/index.js";
import {
  assemblePe,
  bytes,
  type PeSpec,
  type SectionSpec,
  u16,
  u32,
  zeros,
} from "../../support/assemble.js";
import { fixture } from "../../support/files.js";
import { infoHeader } from "../../support/resource-file.js";

export const sample = () => fixture("version-only-x64.exe");
/** Outgrows any page. */
export const LONG = "x".repeat(5000);
export const CODE: SectionSpec = { name: ".text", data: bytes("code"), flags: 0x60000020 };

export const manifest = (inner = "") =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<assembly xmlns="urn:schemas-microsoft-com:asm.v1" manifestVersion="1.0">${inner}</assembly>\n`;

/** A tree that holds RCDATA 1, for a section at `rva`. */
export function tree(rva: number, data: Uint8Array = bytes("kept")) {
  const directory = (id: number, target: number) => bytes(zeros(14), u16(1), u32(id, target));
  return bytes(
    directory(10, 0x80000018),
    directory(1, 0x80000030),
    directory(1033, 0x48),
    u32(rva + 0x58, data.length, 0, 0),
    data,
  );
}

/** Code at 0x1000, resources at 0x2000, and then the given sections. */
export const program = ({ sections = [], directories, ...spec }: PeSpec = {}) =>
  assemblePe({
    ...spec,
    sections: [CODE, { name: ".rsrc", data: tree(0x2000) }, ...sections],
    directories: { resource: [0x2000, tree(0).length], ...directories },
  });

/** An .ico file of plain squares, with `shade` in every byte of their pixels. */
export function icoFile(sides: number[], shade: number) {
  const images = sides.map((side) =>
    bytes(
      infoHeader(side, side * 2, 32),
      zeros(side * side * 4).fill(shade),
      zeros(Math.ceil(side / 32) * 4 * side),
    ),
  );
  let offset = 6 + 16 * sides.length;
  const rows = images.map(({ length }, index) => {
    offset += length;
    return bytes([sides[index], sides[index], 0, 0], u16(1, 32), u32(length, offset - length));
  });
  return bytes(u16(0, 1, sides.length), ...rows, ...images);
}

/** Opens a result, after checking what must hold for every one. */
export function sound(output: Uint8Array) {
  const file = parse(output);
  const { sectionAlignment, fileAlignment, sizeOfHeaders, sizeOfImage, checkSum } =
    file.optionalHeader;
  const up = (value: number) => Math.ceil(value / sectionAlignment) * sectionAlignment;
  let next = up(sizeOfHeaders);
  for (const { virtualAddress, virtualSize, pointerToRawData, sizeOfRawData } of file.sections) {
    expect(virtualAddress).toBe(next);
    expect([pointerToRawData % fileAlignment, sizeOfRawData % fileAlignment]).toEqual([0, 0]);
    expect(pointerToRawData + sizeOfRawData).toBeLessThanOrEqual(output.length);
    next += up(virtualSize || sizeOfRawData);
  }
  expect(sizeOfImage).toBe(next);
  expect(checkSum).toBe(file.computeChecksum());
  expect(file.validate()).toEqual([]);
  return file;
}

export function edited(input: Uint8Array, change: (editor: Editor) => unknown, options = {}) {
  const editor = edit(input);
  change(editor);
  const result = editor.finish(options);
  const output = result.bytes();
  return {
    output,
    file: sound(output),
    changes: result.changes,
    warnings: result.warnings.map(({ code }) => code),
  };
}

export const grown = (input: Uint8Array, options = {}) =>
  edited(input, (editor) => editor.setVersionString("Comments", LONG), options);

export const keysOf = (file: ReturnType<typeof parse>) =>
  file.resources.map(({ type, name, language }) => `${type}/${name}/${language}`);

export const dataOf = (file: ReturnType<typeof parse>, key: string) =>
  file.resourceData(file.resources[keysOf(file).indexOf(key)]);

export const refusal = (code: string, text: string) =>
  expect.objectContaining({ name: "PekitError", code, message: expect.stringContaining(text) });
