/** The checks that take more than one file. */
import { resolveDependencies } from "../../analysis/deps/resolve.js";
import type { Dependencies, DllFolder } from "../../analysis/deps/types.js";
import type { Diff } from "../../analysis/diff/diff.js";
import type { Executable } from "../../executable/executable.js";
import { table } from "../../report/blocks.js";
import { diffBlocks } from "../../report/diff.js";
import { type FileRef, folderOf, type Tone } from "../model.js";
import type { SheetSource } from "./sheet.js";
import { sourceOf } from "./sources.js";

/** A few of Windows' DLLs, picked by hand, are no system folder: all the others would seem missing. */
const LEAST_SYSTEM_FILES = 200;
const CHANGE_TONES: Readonly<Record<string, Tone>> = {
  added: "good",
  removed: "error",
  changed: "warning",
};

function folder(refs: readonly FileRef[]): DllFolder {
  const byPath = new Map(refs.map((ref) => [ref.path, ref]));
  return { files: [...byPath.keys()], open: (path) => sourceOf(byPath.get(path) as FileRef) };
}

/** The file's own folder is searched first, then one that looks like Windows', then all other files. */
export function dependenciesOf(
  file: Executable,
  ref: FileRef,
  library: readonly FileRef[],
): Dependencies {
  const inFolder = (path: string): FileRef[] => library.filter((other) => folderOf(other) === path);
  const system = library
    .filter(({ name }) => name.toLowerCase() === "ntdll.dll")
    .map((other) => inFolder(folderOf(other)))
    .find((refs) => refs.length >= LEAST_SYSTEM_FILES);
  const isInSystem = system?.some(({ id }) => id === ref.id);
  return resolveDependencies(file, {
    path: ref.path,
    application: isInSystem ? undefined : folder(inFolder(folderOf(ref))),
    system: system && folder(system),
    searchPath: [folder(library)],
  });
}

/** One table of all changes, which can be filtered as a whole, and one of differing bytes. */
export function diffSheets(diff: Diff): SheetSource[] {
  const tables = diffBlocks(diff).filter((block) => block.type === "table");
  const isChanges = ({ columns }: (typeof tables)[number]): boolean =>
    columns[0]?.label === "Change";
  const rows = tables
    .filter(isChanges)
    .flatMap(({ title, rows }) => rows.map((row) => [title, ...row]));
  const columns = {
    Area: "text",
    Change: "text",
    Item: "symbol",
    Old: "text",
    New: "text",
    Note: "text",
  } as const;
  return [
    ...table("Changes", columns, rows).map(
      (sheet): SheetSource => ({
        ...sheet,
        toneOf: (row, column) => {
          const value = String(rows[row]?.[column]);
          return column === 1
            ? CHANGE_TONES[value]
            : column === 5 && value === "BREAKING"
              ? "error"
              : undefined;
        },
      }),
    ),
    ...tables
      .filter((block) => !isChanges(block))
      .map(
        (block): SheetSource => ({
          ...block,
          // Links lead into the new file, so bytes that only the old one has get none.
          kindOf: (row, column) =>
            diff.bytes?.ranges[row]?.onlyIn === "old" &&
            /rva|offset/.test(block.columns[column]?.kind ?? "")
              ? "hex"
              : undefined,
        }),
      ),
  ];
}
