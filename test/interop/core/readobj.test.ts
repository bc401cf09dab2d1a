import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import type { Executable } from "../../../src/index.js";
import { open } from "../../../src/node/open.js";
import { corpusPeFiles } from "../../support/corpus.js";
import { fixturePath, scratch } from "../../support/files.js";
import { tool } from "../../support/run.js";
import { firstDifference, IMAGE_FIXTURES, shortName } from "./judging.js";
import { fileNames, ourSymbol, splitOffSymbols, theirSymbols } from "./readobj-symbols.js";
import { child, children, field, type Node, numberIn, parseReadobj } from "./readobj-text.js";
import { ourUnwind, theirUnwind } from "./readobj-unwind.js";

/** Where llvm-readobj and pekit first differ, and why pekit is right. See also `isStaticFunction` and `fileNames`. */
const SETTLED = {
  "rcedit/bin/rcedit-x64.exe unwind.3355":
    "The exception directory gives the table's size. llvm-readobj reads on into the padding that incremental linking left in .pdata.",
  "load-config-x86.exe loadConfig.ProcessHeapFlags":
    "In the 32-bit structure winnt.h has ProcessHeapFlags before ProcessAffinityMask. llvm-readobj uses the 64-bit order for both.",
};

const RENAMED: Record<string, string> = {
  GuardCFCheckFunction: "guardCFCheckFunctionPointer",
  GuardCFCheckDispatch: "guardCFDispatchFunctionPointer",
};

type Pair = [ours: unknown, theirs: unknown];

function structure(ours: object | null, node: Node | undefined): Pair {
  const values = new Map(
    Object.entries(ours ?? {}).map(([name, value]) => [name.toLowerCase(), String(value)]),
  );
  const theirs = node?.children ?? [];
  if (theirs.length === 0) return [ours, null];
  return [
    Object.fromEntries(
      theirs.map(({ name }) => [name, values.get((RENAMED[name] ?? name).toLowerCase())]),
    ),
    Object.fromEntries(theirs.map(({ name, value }) => [name, String(numberIn(value))])),
  ];
}

function guardTables({ loadConfig }: Executable, root: Node, base: number): Pair {
  const table = (name: string) =>
    children(root, name).map((entry) => ({
      rva: Number(numberIn(entry.name)) - base,
      flags: Number.parseInt(entry.name.split(" flags ")[1] ?? "0", 16),
    }));
  const handlers = loadConfig?.seHandlers.map((rva) => ({ rva, flags: 0 }));
  return [
    [
      handlers,
      loadConfig?.guardCFFunctions,
      loadConfig?.guardAddressTakenIatEntries,
      loadConfig?.guardLongJumpTargets,
      loadConfig?.guardEHContinuations,
    ].map((list) => list ?? []),
    ["SEHTable", "GuardFidTable", "GuardIatTable", "GuardLJmpTable", "GuardEHContTable"].map(table),
  ];
}

function hybrid({ loadConfig }: Executable, root: Node): Pair {
  const hex = (value: number) => `0x${value.toString(16).toUpperCase()}`;
  const chpe = loadConfig?.chpe;
  const lines = (name: string) =>
    children(child(root, "CHPEMetadata"), name).map((node) => node.name);
  const fixups = children(child(root, "DynamicRelocations"), "Arm64X");
  const operand = (node: Node) =>
    child(node, "Value") ? String(numberIn(child(node, "Value")?.value ?? "")) : "null";
  return [
    [
      chpe?.codeRanges.map(
        ({ rva, size, architecture }) =>
          `${hex(rva)} - ${hex(rva + size)}  ${architecture?.toUpperCase()}`,
      ) ?? [],
      chpe?.entryPoints.map(
        ({ startRva, endRva, entryPoint }) =>
          `${hex(startRva)} - ${hex(endRva)} -> ${hex(entryPoint)}`,
      ) ?? [],
      chpe?.redirections.map(
        ({ source, destination }) => `${hex(source)} -> ${hex(destination)}`,
      ) ?? [],
      loadConfig?.dynamicRelocations.flatMap((entry) =>
        entry.fixups.map(({ rva, value, delta }) => [rva, String(value ?? delta)]),
      ) ?? [],
    ],
    [
      lines("CodeMap"),
      lines("CodeRangesToEntryPoints"),
      lines("RedirectionMetadata"),
      fixups.map((node) => [field(node, "RVA"), operand(node)]),
    ],
  ];
}

function compare(pe: Executable, text: string): Record<string, Pair> {
  const base = Number(pe.optionalHeader?.imageBase ?? 0);
  const [rest, symbols] = splitOffSymbols(text);
  const root = parseReadobj(rest);
  const records = children(root, "UnwindInformation").filter(
    ({ name }) => name === "RuntimeFunction",
  );
  // llvm-readobj shows one table of a hybrid image, and leaves an object's addresses unresolved.
  const judgesUnwind = pe.format !== "coff" && !pe.loadConfig?.chpe;
  return {
    sectionNames: [
      pe.sections.map(({ name }) => name),
      children(root, "Sections").map((node) => child(node, "Name")?.value.replace(/ \([^(]*$/, "")),
    ],
    tls: structure(pe.tls, child(root, "TLSDirectory")),
    loadConfig: structure(pe.loadConfig, child(root, "LoadConfig")),
    guardTables: guardTables(pe, root, base),
    hybrid: hybrid(pe, root),
    symbols: [pe.symbols.map(ourSymbol), theirSymbols(symbols)],
    fileNames: fileNames(pe, symbols),
    ...(judgesUnwind && {
      unwind: [
        pe.exceptions.map(ourUnwind),
        records.map((record) => theirUnwind(record, base, pe.fileHeader?.machine === 0x1c4)),
      ],
    }),
  };
}

const BATCH_SIZE = 40;
const folder = scratch();

// llvm-readobj searches all symbols for each unwind address, which takes minutes, so it gets a copy with only their strings.
function withoutSymbols(path: string, index: number) {
  const content = readFileSync(path);
  const header = content.readUInt32LE(0x3c) + 4;
  if (path.endsWith(".obj") || content.readUInt32LE(header + 8) === 0) return path;
  content.writeUInt32LE(
    content.readUInt32LE(header + 8) + 18 * content.readUInt32LE(header + 12),
    header + 8,
  );
  content.writeUInt32LE(0, header + 12);
  writeFileSync(join(folder, String(index)), content);
  return join(folder, String(index));
}

/** What it prints for each file. */
const readobj = (options: string[], paths: string[]) =>
  tool("llvm-readobj-22", [...options, ...paths])
    .split("\nFile: ")
    .slice(1);

test("TLS, load config, symbols and unwind data read as they do in llvm-readobj", () => {
  const paths = [
    ...corpusPeFiles(),
    ...IMAGE_FIXTURES,
    fixturePath("object-x64.obj"),
    fixturePath("object-bigobj.obj"),
  ];
  const differences: string[] = [];
  for (let first = 0; first < paths.length; first += BATCH_SIZE) {
    const batch = paths.slice(first, first + BATCH_SIZE);
    const tables = readobj(
      ["--sections", "--coff-tls-directory", "--coff-load-config", "--symbols"],
      batch,
    );
    const unwind = readobj(["--unwind"], batch.map(withoutSymbols));
    batch.forEach((path, index) => {
      const pe = open(path);
      // A hybrid image's second view follows its first.
      const text = [tables, unwind]
        .map((outputs) => outputs[index].split("\nHybridObject {")[0])
        .join("\n");
      for (const [part, [ours, theirs]] of Object.entries(compare(pe, text))) {
        const difference = firstDifference(ours, theirs, `${shortName(path)} ${part}`);
        if (difference) differences.push(difference);
      }
      pe.close();
    });
  }
  expect(differences).toEqual(
    Object.keys(SETTLED).map((place) => expect.stringContaining(`${place}:`)),
  );
});
