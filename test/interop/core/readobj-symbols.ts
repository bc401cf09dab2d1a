/** Brings pekit's and llvm-readobj's symbols to one form: a line each, since the corpus has over a million. */
import type { CoffSymbol, Executable } from "../../../src/index.js";

/** The text without its symbols, and the symbols. */
export function splitOffSymbols(text: string) {
  const start = text.indexOf("\nSymbols [");
  const end = text.indexOf("\n]", start) + 2;
  return [text.slice(0, start) + text.slice(end), text.slice(start, end)];
}

// llvm-readobj reads the record after any static symbol as a section definition. By the specification
// only a section's own symbol has one; after a function, GNU tools write a function definition.
const isStaticFunction = (storageClass: number, type: number) =>
  storageClass === 3 && type === 0x20;

export function ourSymbol({
  name,
  value,
  sectionNumber,
  type,
  storageClass,
  numberOfAuxSymbols,
  aux,
}: CoffSymbol) {
  const numbers =
    aux && !isStaticFunction(storageClass, type)
      ? Object.values(aux).filter((each) => typeof each === "number")
      : [];
  return [name, value, sectionNumber, type, storageClass, numberOfAuxSymbols, ...numbers].join(" ");
}

const NUMBER = String.raw`(?:.*\((-?\w+)\)|(\w+))\n`;
const FIELDS = ["Value", "Section", "BaseType", "ComplexType", "StorageClass", "AuxSymbolCount"];
const SYMBOL = new RegExp(
  `    Name: (.*)\n${FIELDS.map((name) => `    ${name}: ${NUMBER}`).join("")}(?:    Aux(?:SectionDef|FunctionDef|WeakExternal) \\{\n([^}]*))?`,
  "g",
);
const AUX_FIELD = new RegExp(`^ +(?!AssocSection)\\w+: ${NUMBER}`, "gm");

export function theirSymbols(text: string) {
  return Array.from(text.matchAll(SYMBOL), (match) => {
    const [value, section, baseType, complexType, storageClass, auxCount] = FIELDS.map((_, index) =>
      Number(match[2 + 2 * index] ?? match[3 + 2 * index]),
    );
    const type = baseType + 16 * complexType;
    const aux = isStaticFunction(storageClass, type) ? "" : (match[14] ?? "");
    const numbers = Array.from(aux.matchAll(AUX_FIELD), (field) => Number(field[1] ?? field[2]));
    return [match[1], value, section, type, storageClass, auxCount, ...numbers].join(" ");
  });
}

// GNU tools keep file names past 18 bytes in the string table, which llvm-readobj does not follow.
export function fileNames({ symbols }: Executable, text: string): [string[], string[]] {
  const theirs = Array.from(text.matchAll(/^ {6}FileName: (.*)/gm), (match) => match[1]);
  const ours = symbols.flatMap(({ aux }) => (aux?.kind === "file" ? [aux.fileName] : []));
  const isInline = (_: string, index: number) => !theirs[index]?.startsWith("\0");
  return [ours.filter(isInline), theirs.filter(isInline)];
}
