import { parse } from "../../../src/index.js";
import { outlineOf, overviewOf } from "../../../src/viewer/worker/overview.js";
import { ResourceBrowser } from "../../../src/viewer/worker/resources.js";
import { Sheet } from "../../../src/viewer/worker/sheet.js";
import { sheetsOf } from "../../../src/viewer/worker/sheets.js";
import { StructureTree } from "../../../src/viewer/worker/tree.js";

const ROWS = 40;

/** Does what the workers do for the first rows of each panel, and counts those rows. */
export async function driveViewer(input: Uint8Array) {
  const file = parse(input);
  const { panels } = structuredClone(outlineOf(file));
  let count = structuredClone(overviewOf(file)).map.pieces.length;

  // The other panels are no part's name, and so have no tables.
  for (const panel of panels.map(({ id }) => id).filter((id) => id !== "resources")) {
    for (const source of await sheetsOf(file, panel, () => true)) {
      const query = { filter: "0", sort: { column: 0, descending: true }, demangle: false };
      count += new Sheet(source, String).page(query, 0, ROWS).rows.length;
    }
  }

  const tree = new StructureTree(file);
  const visit = (open: string[]) => {
    const start = open.length > 0 ? tree.indexOf(open, open.at(-1)) + 1 : 0;
    const children = tree
      .page(open, start, ROWS)
      .rows.filter(({ path }) => path.split(".").length > open.length);
    count += children.length;
    for (const { path, childCount, offset } of open.length < 2
      ? children.slice(0, open.length ? 6 : ROWS)
      : children.slice(0, 2)) {
      tree.owner(tree.pathOf(offset) ?? path);
      if (childCount > 0) visit([...open, path]);
    }
  };
  visit([]);

  const resources = new ResourceBrowser(file);
  const query = { filter: "", language: 1033 };
  for (const position of resources.page(query, 0, ROWS).rows.keys())
    structuredClone(resources.view(query, position));
  return count;
}
