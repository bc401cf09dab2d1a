/** What a compiler would have caught. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { type Editor, edit, rebase, splitDebug } from "../../../src/edit/index.js";
import { parse } from "../../../src/index.js";
import { editFile } from "../../../src/node/index.js";
import { bytes, repeated } from "../../support/assemble.js";
import { fixture, scratch } from "../../support/files.js";
import { pngFile, pngHeader } from "../../support/resource-file.js";
import { dataOf, edited, icoFile, keysOf, program, refusal, sample, sound } from "./support.js";

const data = bytes("data");
const movable = () => fixture("rebase-x86-at-10000000.dll");

test.each<[(editor: Editor) => unknown, string]>([
  [(e) => e.setDllCharacteristic("nx_compat"), "true or false, not undefined"],
  [(e) => e.setDllCharacteristic("nx_compat", "false"), 'not the string "false"'],
  [(e) => e.setSubsystem(2), "a string, not the number 2"],
  [(e) => e.setExecutionLevel("asInvoker", { uiAccess: true }), "further argument"],
  [(e) => e.removeSignature(false), "further argument"],
  [(e) => e.repairChecksum(false), "further argument"],
  [(e) => e.setFileVersion(1.1), "a string"],
  [(e) => e.setFileVersion("1", "de-DE"), 'an id such as 1033, or "all"'],
  [(e) => e.setVersionString({ ProductName: "x" }), "not an Object"],
  [(e) => e.getVersionString(), "a string, not undefined"],
  [(e) => e.setString("1", "x"), "a number"],
  [(e) => e.setManifest(Promise.resolve("")), "is an await missing?"],
  [(e) => e.setResource({ type: 10, name: 1 }, "text"), "a Uint8Array"],
  [(e) => e.setResource({ type: 10, name: 1, lang: 1031 }, data), 'did you mean "language"?'],
  [(e) => e.setResource({ type: 10, id: 1 }, data), 'did you mean "name"?'],
  [(e) => e.setResource("RCDATA/1", data), "must be an object"],
  [(e) => e.removeResources("MANIFEST"), "must be an object"],
  [(e) => e.removeResources(24), "must be an object"],
  [(e) => e.removeResources([{ type: 24 }]), "not an Array"],
  [(e) => e.removeResources(), "not undefined"],
  [(e) => e.removeResources({ typ: 24 }), 'did you mean "type"?'],
  [(e) => e.removeResources({ type: 10, number: 2 }), "it takes type, name, language"],
  [(e) => e.removeResources({ type: null }), "not null"],
  [(e) => e.hasResource({ typeName: "MENU" }), 'did you mean "type"?'],
  [(e) => e.copyResources(sample(), "MENU"), "must be an object"],
  [(e) => e.copyResources("other.exe"), "to read a path"],
  [(e) => e.setNodeSea("sea.blob"), "a Uint8Array"],
  [(e) => e.finish({ forse: true }), 'did you mean "force"?'],
  [(e) => e.finish({ force: "no" }), "true or false"],
  [(e) => e.finish(true), "must be an object"],
  [() => rebase(movable(), 0x20000000n, { keepTimeStamp: true }), '"keepTimestamp"?'],
  [() => rebase(movable(), 2 ** 60), "a bigint"],
  [() => splitDebug(movable(), { force: true }), "a string"],
  [() => splitDebug(movable(), "a.dbg", { Force: true }), '"force"?'],
])("%s is refused, and changes nothing", (call, cause) => {
  const editor = edit(program());
  expect(() => call(editor)).toThrow(refusal("invalid-argument", cause));
  expect(editor.finish().changes).toEqual([]);
});

test("what can mean only one thing is taken", () => {
  const [resource] = parse(program()).resources;
  const { file } = edited(
    program({ dllCharacteristics: 0x40 }),
    (editor) =>
      editor
        .setResource({ type: "NEW", name: 1, file: "new.bin" }, Uint8Array.of(7).buffer)
        .removeResources(resource)
        .setDllCharacteristic("nx_compat", 1)
        .setDllCharacteristic("DYNAMIC_BASE", 0),
    { force: null, other: undefined },
  );
  expect([keysOf(file), file.optionalHeader.dllCharacteristics]).toEqual([["NEW/1/1033"], 0x100]);
});

test("a buffer may be reused as soon as it has been passed", async () => {
  async function build(reuse: (buffer: Uint8Array) => unknown) {
    const buffers = [sample(), program(), bytes("data"), icoFile([16], 1), movable()];
    const [input, donor, resource, icon, dll] = buffers;
    const editor = edit(input).copyResources(donor).setResource({ type: 10, name: 2 }, resource);
    const pending = editor.setIcon(icon);
    const rebased = rebase(dll, 0x20000000n);
    buffers.forEach(reuse);
    await pending;
    return [editor.finish().bytes(), rebased.bytes()];
  }
  expect(await build((buffer) => buffer.fill(0))).toEqual(await build(() => undefined));
});

describe("setIcon with no await", () => {
  const png = pngFile(
    pngHeader(16, 16),
    repeated(bytes([0], repeated(bytes([1, 2, 3, 255]), 16)), 16),
  );
  const ico = icoFile([16], 9);
  const later = () => new Promise((resolve) => setTimeout(resolve, 20));
  function onDisk() {
    const path = join(scratch(), "a.exe");
    writeFileSync(path, sample());
    return { path, read: () => new Uint8Array(readFileSync(path)) };
  }

  test("keeps finish, and a change to the icons, from going first", async () => {
    const editor = edit(sample());
    const pending = editor.setIcon(png);
    const tooEarly = refusal("invalid-argument", "put await before it");
    expect(() => editor.finish()).toThrow(tooEarly);
    expect(() => editor.setResource({ type: 14, name: 1 }, ico)).toThrow(tooEarly);
    await pending;
    expect(keysOf(sound(editor.finish().bytes()))).toContain("14/1/1033");
  });

  test("does not lose its failure, unless the caller has caught it", async () => {
    const [careless, careful] = [edit(sample()), edit(sample())];
    careless.setIcon(data);
    await careful.setIcon(data).catch(() => undefined);
    try {
      await careful.setIcon(data);
    } catch {}
    await later();
    expect(() => careless.finish()).toThrow(refusal("invalid-icon", "not an .ico file"));
    expect(careful.finish().changes).toEqual([]);
  });

  test("is waited for by editFile, where the last call wins", async () => {
    const { path, read } = onDisk();
    await editFile(path, (editor) => void [editor.setIcon(png), editor.setIcon(ico)]);
    expect(dataOf(sound(read()), "3/1/1033")).toEqual(ico.subarray(22));
  });

  test("fails editFile, and the file stays", async () => {
    const { path, read } = onDisk();
    await expect(
      editFile(path, (editor) => void editor.setFileVersion("2").setIcon(data)),
    ).rejects.toThrow(refusal("invalid-icon", "not an .ico file"));
    expect(read()).toEqual(sample());
  });

  test("throws if it comes after editFile has written, as any change does", async () => {
    let kept: Editor;
    await editFile(onDisk().path, (editor) => {
      kept = editor;
    });
    const tooLate = refusal("invalid-argument", "after the file was written");
    await expect(kept.setIcon(ico)).rejects.toThrow(tooLate);
    expect(() => kept.setSubsystem("gui")).toThrow(tooLate);
  });
});
