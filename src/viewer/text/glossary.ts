/** Reads the tables of text in this folder: a line for each entry, and " | " between its columns. */
export function linesOf(table: string): string[][] {
  return table
    .split("\n")
    .filter(Boolean)
    .map((line) => line.split(" | "));
}
