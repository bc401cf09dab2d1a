/** The action of `pekit deps`. */
import { dirname } from "node:path";
import { resolveDependencies } from "../analysis/deps/resolve.js";
import type { Dependencies, DependencyOptions, DllFolder } from "../analysis/deps/types.js";
import { describeFailure, PekitError } from "../bytes/errors.js";
import { dllFolder } from "../node/dll-folder.js";
import { isSameFile, statsAt } from "../node/paths.js";
import { dependencyBlocks, dependencyDot, problemNotes } from "../report/dependencies.js";
import { forEachFile, type OutputOptions } from "./each-file.js";
import { escapeText } from "./escape.js";
import { printJson } from "./json.js";
import { EXIT, raiseExitCode, say, stdout } from "./output.js";
import { printBlocks } from "./text.js";

export interface DepsOptions extends OutputOptions {
  path?: string[];
  system?: string;
  list?: boolean;
  dot?: boolean;
}

function listFolder(role: string, path: string): DllFolder {
  try {
    return dllFolder(path);
  } catch (error) {
    const { code, message } = describeFailure(error);
    throw new PekitError(code, `${role} ${path}: ${message}`);
  }
}

function foldersFor(path: string, options: DepsOptions): DependencyOptions {
  const found: DependencyOptions = {
    path,
    searchPath: options.path?.map((folder) => listFolder("--path", folder)),
    system: options.system === undefined ? undefined : listFolder("--system", options.system),
  };
  if (path === "-") return found;
  const folder = dirname(path);
  const isInSystem = options.system && isSameFile(statsAt(options.system), statsAt(folder));
  return isInSystem ? found : { ...found, application: listFolder("its folder", folder) };
}

/** Only files that can be copied as they are. What is wrong with the others goes to standard error. */
function printShipList({ modules, problems }: Dependencies): void {
  const unusable = new Set(
    problems.filter(({ code }) => code !== "missing-function").map(({ module }) => module),
  );
  for (const [index, { ship, path }] of modules.entries())
    if (ship && path !== null && !unusable.has(index)) stdout.write(`${escapeText(path)}\n`);
}

export function runDeps(pattern: string, options: DepsOptions): Promise<void> {
  return forEachFile([pattern], options, (file, path) => {
    const dependencies = resolveDependencies(file, foldersFor(path, options));
    if (!dependencies.loads) raiseExitCode(EXIT.checkFailed);
    if (options.json) printJson({ path, ...dependencies });
    else if (options.list) printShipList(dependencies);
    else if (options.dot) stdout.write(dependencyDot(dependencies, escapeText));
    else printBlocks(dependencyBlocks(dependencies));
    if (options.list || options.dot) for (const { text } of problemNotes(dependencies)) say(text);
  });
}
