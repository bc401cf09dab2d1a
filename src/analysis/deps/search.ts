/** Finds the file that the loader would take for a name. */
import { messageOf, PekitError } from "../../bytes/errors.js";
import { toSource } from "../../bytes/input.js";
import { Message, msg, type Text } from "../../bytes/message.js";
import { type Executable, parse } from "../../executable/executable.js";
import { requireImage } from "../require-image.js";
import { type ApiSets, readApiSets } from "./api-sets.js";
import { emulatedView } from "./arm64x.js";
import { badImage, type Fault } from "./faults.js";
import {
  fits,
  type Linkage,
  needsEmulatedView,
  processArchitecture,
  readLinkage,
} from "./linkage.js";
import { baseName, isApiSet, isKnownDll, isWindowsDll } from "./names.js";
import type { DependencyOptions, DllFolder, ModuleOrigin } from "./types.js";

export interface Found {
  origin: ModuleOrigin;
  path: string | null;
  architecture: Text | null;
  /** Null where there is no usable file to check. */
  linkage: Linkage | null;
  fault: Fault | null;
}

interface Place {
  origin: ModuleOrigin;
  folder: DllFolder;
  paths: Map<string, string>;
}

export function withoutFile(origin: ModuleOrigin, fault: Fault | null = null): Found {
  return { origin, path: null, architecture: null, linkage: null, fault };
}

function placeOf(origin: ModuleOrigin, folder: DllFolder): Place {
  // Reversed, so that of two names that differ only in case the first wins.
  const entries = folder.files.map((path) => [baseName(path).toLowerCase(), path] as const);
  return { origin, folder, paths: new Map(entries.reverse()) };
}

/** What `read` makes of a file, or why the file could not be read. */
function readFrom<T>(folder: DllFolder, path: string, read: (file: Executable) => T): T | Message {
  try {
    const source = toSource(folder.open(path));
    try {
      return read(parse(source));
    } finally {
      source.close?.();
    }
  } catch (error) {
    if (error instanceof PekitError) return messageOf(error);
    throw error;
  }
}

export class Search {
  /** Null without a system folder, and a message that says why where its schema is of no use. */
  readonly apiSets: ApiSets | Message | null;
  private readonly architecture: Text;
  private readonly application: Place[];
  private readonly system: Place | null;
  private readonly searchPath: Place[];

  constructor(architecture: Text, { application, system, searchPath = [] }: DependencyOptions) {
    this.architecture = architecture;
    this.application = application ? [placeOf("application", application)] : [];
    this.system = system ? placeOf("system", system) : null;
    this.searchPath = searchPath.map((folder) => placeOf("path", folder));
    const schema = this.system?.paths.get("apisetschema.dll");
    if (!system) this.apiSets = null;
    else this.apiSets = schema ? readFrom(system, schema, readApiSets) : msg`The file is not there`;
  }

  /** `isSystemOnly` is for the hosts of API sets. Null if no file has the name. */
  find(key: string, isSystemOnly: boolean): Found | null {
    const hasSchema = this.apiSets instanceof Map;
    if (isApiSet(key) && !hasSchema && isWindowsDll(key)) return withoutFile("windows");
    const system: Place | "windows" | null = this.system ?? (isWindowsDll(key) ? "windows" : null);
    const isPinned = (isSystemOnly || isKnownDll(key)) && (this.system?.paths.has(key) ?? true);
    let misfit: Found | null = null;
    for (const place of isPinned ? [system] : [...this.application, system, ...this.searchPath]) {
      if (place === "windows") return withoutFile(place);
      const path = place?.paths.get(key);
      if (!place || path === undefined) continue;
      const found = this.examine(place, path);
      // The loader skips a DLL for another machine, but stops at one that is broken.
      if (found.fault?.code !== "wrong-architecture" || !found.fault.isFatal) return found;
      misfit ??= found;
    }
    return misfit;
  }

  private examine({ origin, folder }: Place, path: string): Found {
    const root = this.architecture;
    const found = readFrom(folder, path, (file): Found => {
      requireImage(file);
      const architecture = processArchitecture(file);
      const unusable = { origin, path, architecture, linkage: null };
      const fit = fits(root, architecture);
      const misfit = (text: Message): Fault => ({
        code: "wrong-architecture",
        text: msg`is built for ${architecture}, ${text}`,
        isFatal: !fit,
      });
      if (!fit) return { ...unusable, fault: misfit(msg`not ${root}`) };
      const linkage = readLinkage(
        needsEmulatedView(root, architecture) ? emulatedView(file) : file,
      );
      if (linkage.damage) return { ...unusable, fault: badImage(linkage.damage) };
      const isDoubtful = fit === "on-arm64" && origin !== "system";
      return {
        ...unusable,
        linkage,
        fault: isDoubtful ? misfit(msg`so it loads only on ARM64 Windows`) : null,
      };
    });
    return found instanceof Message ? { ...withoutFile(origin, badImage(found)), path } : found;
  }
}
