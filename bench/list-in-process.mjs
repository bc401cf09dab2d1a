// pekit's side of object-peer, with the same arguments and output. Plain JavaScript, to measure the built library.
import { readFileSync } from "node:fs";
import { parse } from "../dist/index.js";
import { open } from "../dist/node.js";

const [place, passes, ...paths] = process.argv.slice(2);
const loaded = place === "memory" ? paths.map((path) => readFileSync(path)) : null;
let fastest = Number.POSITIVE_INFINITY;
let found;
for (let pass = 0; pass < Number(passes); pass++) {
  const began = performance.now();
  found = [0, 0, 0];
  for (const [index, path] of paths.entries()) {
    const pe = loaded ? parse(loaded[index]) : open(path);
    for (const { functions } of pe.imports) {
      for (const { name } of functions) if (name !== null) found[0]++;
    }
    // The peer lists every slot of the address table, used or not.
    found[1] += pe.exports?.numberOfFunctions ?? 0;
    found[2] += pe.resources.length;
    pe.close();
  }
  fastest = Math.min(fastest, performance.now() - began);
}
console.log(fastest, ...found);
