/** Parses llvm-readobj's indented text. */

export interface Node {
  name: string;
  /** What follows "name:", or the bracket of a flags list. */
  value: string;
  children: Node[];
}

export function parseReadobj(text: string) {
  const root: Node = { name: "", value: "", children: [] };
  const open = [root];
  for (const raw of text.split("\n")) {
    const line = raw.trimStart();
    if (line === "}" || line === "]") open.pop();
    else if (line !== "") {
      const block = /^(\w+) [[{](?: \((\w+)\))?$/.exec(line);
      const colon = line.indexOf(":");
      const node = block
        ? { name: block[1], value: block[2] ?? "", children: [] }
        : {
            name: colon < 0 ? line : line.slice(0, colon),
            value: colon < 0 ? "" : line.slice(colon + 2),
            children: [],
          };
      open[open.length - 1].children.push(node);
      if (block) open.push(node);
    }
  }
  return root;
}

export const child = (node: Node | undefined, name: string) =>
  node?.children.find((each) => each.name === name);
export const children = (node: Node | undefined, name: string) =>
  node?.children.findLast((each) => each.name === name)?.children ?? [];

/** The number in "12", "0xC", "Name (0xC)" or "symbol +0x4 (0xC)". */
export function numberIn(text: string) {
  return BigInt(/\((-?\w+)\)$/.exec(text)?.[1] ?? text.split(" ")[0]);
}

export function field(node: Node | undefined, name: string) {
  const found = child(node, name);
  if (!found) throw new Error(`llvm-readobj printed no ${name} in ${node?.name}`);
  return Number(numberIn(found.value));
}
