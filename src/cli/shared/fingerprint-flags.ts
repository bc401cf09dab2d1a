import { type Command, InvalidArgumentError, Option } from "commander";
import {
  FILE_HASHES,
  type FileHash,
  type FingerprintOptions,
} from "../../analysis/fingerprints.js";
import { offering } from "../command.js";

export interface FingerprintFlags {
  hash?: FileHash[];
  entropy?: boolean;
}

function parseHashList(list: string, earlier: FileHash[] = []): FileHash[] {
  const names = list.split(",").map((name) => {
    const known = FILE_HASHES.find((hash) => hash === name.trim().toLowerCase().replace("-", ""));
    if (!known) throw new InvalidArgumentError(`Choose from ${FILE_HASHES.join(", ")}.`);
    return known;
  });
  return FILE_HASHES.filter((hash) => earlier.includes(hash) || names.includes(hash));
}

export function addFingerprintFlags(command: Command): Command {
  return command
    .addOption(
      offering(
        new Option("--hash <list>", `hash each whole file: ${FILE_HASHES.join(",")}`),
        FILE_HASHES,
      ).argParser(parseHashList),
    )
    .option("--entropy", "measure each whole file's entropy");
}

export function fingerprintOptions({
  hash = [],
  entropy = false,
}: FingerprintFlags): Required<FingerprintOptions> {
  return { hashes: hash, entropy };
}
