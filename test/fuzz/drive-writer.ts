/** Drives the writer. Beyond not crashing, what it agrees to write must hold what was asked for. */
import { deepStrictEqual } from "node:assert";
import { edit, matchDbg, rebase, splitDebug } from "../../src/edit/index.js";
import { type Executable, parse } from "../../src/index.js";
import { SPECIMENS } from "../support/specimens.js";
import { type Case, pick } from "./mutate.js";

const MANIFEST = '<assembly xmlns="urn:schemas-microsoft-com:asm.v1" manifestVersion="1.0"/>';
const isSound = (file: Executable) => file.validate().length === 0;

function editResources(file: Executable, { bytes, seed, random }: Case) {
  const text = "x".repeat(pick(random, [1, 300, 6000]));
  const editor = edit(bytes);
  const changes = [
    () => editor.setFileVersion("2.0"),
    () => editor.setString(random(40), text),
    () => editor.setManifest(MANIFEST),
    () => editor.setExecutionLevel("requireAdministrator"),
    () => editor.setResource({ type: "DATA", name: 1 }, seed.bytes),
    () =>
      editor.removeResources({ type: file.resources[random(file.resources.length)]?.type ?? 3 }),
    () => editor.copyResources(seed.bytes),
    () => editor.setSubsystem("gui").removeSignature().repairChecksum(),
    () => edit(seed.bytes).copyResources(bytes).finish().bytes(),
  ];
  pick(random, changes)();
  const force = random(4) === 0;
  const written = editor.setVersionString("Fuzzed", text).finish({ force }).bytes();
  if (force) return;
  const output = parse(written);
  deepStrictEqual(edit(written).getVersionString("Fuzzed"), text, "the string was not stored");
  deepStrictEqual(
    output.computeChecksum(),
    output.optionalHeader?.checkSum,
    "the checksum is wrong",
  );
  if (isSound(file))
    deepStrictEqual(
      output.validate().filter(({ severity }) => severity === "error"),
      [],
      "a sound file was damaged",
    );
}

export const WRITER_DRIVERS = {
  emptyEdit: (_: Executable, { bytes }: Case) =>
    deepStrictEqual(edit(bytes).finish().bytes(), bytes, "an empty edit changed bytes"),
  edit: editResources,
  rebase: (_: Executable, { bytes }: Case) =>
    deepStrictEqual(
      parse(rebase(bytes, 0x12340000n).bytes()).optionalHeader?.imageBase,
      0x12340000n,
      "the base was not stored",
    ),
  splitDebug: (_: Executable, { bytes }: Case) => {
    const split = splitDebug(bytes, "a.dbg");
    if (split)
      deepStrictEqual(
        matchDbg(split.image.bytes(), split.dbg.bytes()).matches,
        true,
        "the .DBG does not match its image",
      );
  },
  matchDbg: ({ format }: Executable, { bytes }: Case) =>
    format === "dbg"
      ? matchDbg(SPECIMENS.classicDebugEntries, bytes)
      : matchDbg(bytes, SPECIMENS.dbg),
};
