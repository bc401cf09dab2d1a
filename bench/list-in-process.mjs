// pekit's side of object-peer, with the same arguments and output. Plain JavaScript, to measure the built library.
import { open } from "../dist/node.js";

const [passes, ...paths] = process.argv.slice(2);
let fastest = Number.POSITIVE_INFINITY;
let found;
for (let pass = 0; pass < Number(passes); pass++) {
  const began = performance.now();
  found = [0, 0, 0];
  for (const path of paths) {
    const pe = open(path);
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
