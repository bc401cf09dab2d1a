import { imageOf } from "../../executable/executable.js";
import { ChpeHeader, type ChpeMetadata } from "../../format/directories/chpe.js";
import type { DynamicRelocation } from "../../format/directories/dynamic-relocations.js";
import type { GuardTarget } from "../../format/directories/load-config.js";
import { LoadConfigDirectory } from "../../format/directories/load-config-layout.js";
import { type Block, fields, table } from "../blocks.js";
import { definePart, type Part } from "../part.js";
import { structRows } from "../struct-rows.js";

const TARGET_FLAGS = ["SUPPRESSED", "EXPORT_SUPPRESSED", "LANGEXCPTHANDLER", "XFG"];

function guardTable(title: string, targets: readonly GuardTarget[]): Block[] {
  const names = (flags: number): string =>
    TARGET_FLAGS.filter((_, bit) => flags & (1 << bit)).join(" ");
  return table(
    `${title} (${targets.length})`,
    { RVA: "rva", Flags: "text" },
    targets.map(({ rva, flags }) => [rva, names(flags)]),
  );
}

function chpeBlocks(chpe: ChpeMetadata): Block[] {
  return [
    ...fields("Hybrid (CHPE) metadata", structRows(ChpeHeader, chpe)),
    ...table(
      "Code ranges",
      { RVA: "rva", Size: "number", Architecture: "text" },
      chpe.codeRanges.map(({ rva, size, architecture }) => [rva, size, architecture]),
    ),
    ...table(
      "x64 entry points",
      { Start: "rva", End: "rva", "Entry point": "rva" },
      chpe.entryPoints.map(({ startRva, endRva, entryPoint }) => [startRva, endRva, entryPoint]),
    ),
    ...table(
      "Redirections",
      { From: "rva", To: "rva" },
      chpe.redirections.map(({ source, destination }) => [source, destination]),
    ),
  ];
}

function dynamicRelocationBlocks(entries: readonly DynamicRelocation[]): Block[] {
  return [
    ...table(
      "Dynamic relocations",
      { Symbol: "hex", Name: "text", Size: "number" },
      entries.map(({ symbol, symbolName, size }) => [symbol, symbolName, size]),
    ),
    ...table(
      "ARM64X fixups",
      { RVA: "rva", Kind: "text", Size: "number", Operand: "hex" },
      entries.flatMap(({ fixups }) =>
        fixups.map(({ rva, kind, size, value, delta }) => [rva, kind, size, value ?? delta]),
      ),
    ),
  ];
}

export const loadConfig: Part = definePart({
  name: "load-config",
  description: "load configuration",
  read: (file) => ({ loadConfig: file.loadConfig }),
  blocks: ({ loadConfig: config }, file) =>
    config
      ? [
          ...fields(
            "Load configuration",
            structRows(LoadConfigDirectory[imageOf(file).bits], config),
          ),
          ...table(
            `SafeSEH handlers (${config.seHandlers.length})`,
            { RVA: "rva" },
            config.seHandlers.map((rva) => [rva]),
          ),
          ...guardTable("CFG functions", config.guardCFFunctions),
          ...guardTable("CFG address-taken imports", config.guardAddressTakenIatEntries),
          ...guardTable("CFG long jump targets", config.guardLongJumpTargets),
          ...guardTable("EH continuations", config.guardEHContinuations),
          ...(config.chpe ? chpeBlocks(config.chpe) : []),
          ...dynamicRelocationBlocks(config.dynamicRelocations),
        ]
      : [],
});
