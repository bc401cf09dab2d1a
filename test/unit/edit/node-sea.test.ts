import { expect, test } from "vitest";
import { type Editor, edit } from "../../../src/edit/index.js";
import { bytes, u32, zeros } from "../../support/assemble.js";
import { dataOf, edited, keysOf, LONG, program, refusal } from "./support.js";

// The text and the blob's layout are those of Node's src/node_sea.cc.
const FUSE = "NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2:";
const blob = (script: string) =>
  bytes(u32(0x143da20, 0, 7, 0), "main.js", u32(script.length, 0), script);
const BLOB = { type: "RCDATA", name: "NODE_SEA_BLOB" };

const holding = (data: Uint8Array) => program({ sections: [{ name: ".rdata", data }] });
const node = () => holding(bytes(`${FUSE}0`));
const single = () => edited(node(), (editor) => editor.setNodeSea(blob("first"))).output;

/** The digit of the fuse, and the blobs. */
function stateAfter(input: Uint8Array, change: (editor: Editor) => unknown) {
  const { file, output } = edited(input, change);
  const text = Buffer.from(output).toString("latin1");
  const start = file.sections.find(({ name }) => name === ".rdata").pointerToRawData;
  const keys = keysOf(file).filter((key) => key.startsWith("10/NODE_SEA_BLOB/"));
  return [text[text.indexOf(FUSE, start) + FUSE.length], ...keys.map((key) => dataOf(file, key))];
}

test.each<[string, (editor: Editor, data: Uint8Array) => unknown]>([
  ["setNodeSea", (editor, data) => editor.setNodeSea(data)],
  ["setResource", (editor, data) => editor.setResource(BLOB, data)],
  [
    "copyResources",
    (editor, data) =>
      editor.copyResources(edited(program(), (other) => other.setResource(BLOB, data)).output),
  ],
])("%s sets the fuse with the blob, and replaces an earlier blob", (_, change) => {
  const data = blob(LONG);
  for (const input of [node(), single()])
    expect(stateAfter(input, (editor) => change(editor, data))).toEqual(["1", data]);
});

test("the same blob again changes nothing, but for a fuse that was not set", () => {
  const again = (editor: Editor) => editor.setNodeSea(blob("first"));
  expect(edited(single(), again).changes).toEqual([]);
  const plain = Buffer.from(single());
  plain.write(`${FUSE}0`, plain.indexOf(FUSE));
  expect(edited(plain, again).output).toEqual(single());
});

test.each([BLOB, { type: "RCDATA" }, {}])("removing %j clears the fuse", (selector) => {
  expect(stateAfter(single(), (editor) => editor.removeResources(selector))).toEqual(["0"]);
});

test("a blob that quotes the fuse can be injected, and replaced", () => {
  const quoting = blob(`"${FUSE}0"`);
  const { output } = edited(node(), (editor) => editor.setNodeSea(quoting));
  expect(stateAfter(output, (editor) => editor.setNodeSea(blob("x")))).toEqual(["1", blob("x")]);
});

test.each([-FUSE.length - 1, -FUSE.length, -9, 0])(
  "a fuse %i bytes from a megabyte is found",
  (at) => {
    const start = Buffer.from(node()).indexOf(FUSE);
    const input = holding(bytes(zeros((1 << 20) + at - start), `${FUSE}0`));
    expect(edit(input).setNodeSea(blob("x")).finish().changes).toContain(
      "set Node's single executable fuse",
    );
  },
);

test.each([
  [program(), blob("x"), "unsupported", "no single executable fuse"],
  [holding(bytes(`${FUSE}0 ${FUSE}0`)), blob("x"), "unsupported", "more than once"],
  [node(), bytes("console.log(1)"), "invalid-blob", "(text file)"],
  [node(), bytes(), "invalid-blob", "(empty file)"],
  [node(), blob("script").subarray(0, -1), "invalid-blob", "cut short"],
])("is refused with the cause: %#", (input, data, code, cause) => {
  expect(() => edit(input).setNodeSea(data)).toThrow(refusal(code, cause));
});

test("setResource cannot give Node what is no blob, though any other program may hold it", () => {
  const finish = (input: Uint8Array) => edit(input).setResource(BLOB, bytes("text")).finish();
  expect(() => finish(single())).toThrow(refusal("invalid-blob", "--experimental-sea-config"));
  expect(finish(program()).changes).toHaveLength(1);
});
