import { checkKnownOptions, checkList, checkString, wrongType } from "../../bytes/arguments.js";
import { inEnglish, isSameText, Message, msg, verbatim } from "../../bytes/message.js";
import type { Executable } from "../../executable/executable.js";
import { checkFile } from "../../executable/executable.js";
import { isDll } from "../kind.js";
import { isManaged } from "../managed.js";
import { requireImage } from "../require-image.js";
import { hostOf } from "./api-sets.js";
import {
  badImage,
  circularForwarder,
  type Fault,
  missingDll,
  missingFunction,
  notInWindows,
  spell,
} from "./faults.js";
import { type Entry, type Need, processArchitecture, readLinkage } from "./linkage.js";
import { baseName, isApiSet, moduleKey, RUNTIME_NAMES, runtimeOf } from "./names.js";
import { type Found, Search, withoutFile } from "./search.js";
import type {
  Dependencies,
  DependencyEdge,
  DependencyFindings,
  DependencyOptions,
  DllFolder,
} from "./types.js";

interface Node extends Found {
  key: string;
  index: number;
  module: DependencyFindings["modules"][number];
  parent: Node | null;
  edges: Map<string, { edge: DependencyEdge; apiSets: Set<string> }>;
  /** The exports whose forwarders have been followed. */
  followed: Set<Entry>;
}

const NODE_HOST = "node.exe";
const COMMON_CONTROLS = "comctl32.dll";
/** Each problem carries a chain, so their number is bounded apart from the files' sizes. */
const MAX_PROBLEMS = 10_000;
const SHIPPED_ORIGINS: readonly string[] = ["application", "path", "missing"];

/** "NTDLL.RtlFreeHeap" or "ws2_32.#23", in its two parts. */
function parseForwarder(forwarder: string): [module: string, entry: Entry] {
  const dot = forwarder.lastIndexOf(".");
  const [module, entry] = [forwarder.slice(0, Math.max(dot, 0)), forwarder.slice(dot + 1)];
  const extension = /^ntoskrnl$/i.test(module) ? ".exe" : module.includes(".") ? "" : ".dll";
  return [module + extension, /^#\d+$/.test(entry) ? Number(entry.slice(1)) : entry];
}

class Resolver {
  readonly result: DependencyFindings = { loads: true, modules: [], problems: [], notes: [] };
  private readonly nodes: Node[] = [];
  private readonly byKey: Map<string, Node> = new Map();
  private readonly reported: Set<string> = new Set();
  private readonly search: Search;
  private readonly root: Node;
  private readonly isAddOn: boolean;
  /** False while following what the loader needs at once, and true from then on. */
  private isDelayed: boolean = false;

  constructor(file: Executable, options: DependencyOptions) {
    this.isAddOn = isDll(requireImage(file));
    const { path } = options;
    const architecture = processArchitecture(file);
    const linkage = readLinkage(file);
    const fault = linkage.damage === null ? null : badImage(linkage.damage);
    this.search = new Search(architecture, options);
    const name = baseName(path);
    this.root = this.add(name.toLowerCase(), name, null, {
      origin: "root",
      path,
      architecture,
      linkage,
      fault,
    });
    if (fault) this.report(null, this.root, fault);
    if (isManaged(file)) this.note(msg`It is a .NET assembly; its references are not followed.`);
    if (this.search.apiSets instanceof Message) {
      this.note(
        msg`API sets are taken on trust, because the system folder's apisetschema.dll cannot be used. ${this.search.apiSets}.`,
      );
    }
  }

  /** Breadth first, so that each chain is a shortest one. Both loops see the nodes that they add. */
  resolve(): void {
    for (const node of this.nodes) this.link(node, node.linkage?.imports, "import");
    this.isDelayed = true;
    for (const node of this.nodes) {
      if (node.module.delayLoaded) this.link(node, node.linkage?.imports, "import");
      // Windows' own DLLs delay-load optional parts of Windows, and cope when those are absent.
      if (node.origin !== "system") this.link(node, node.linkage?.delayImports, "delay");
    }
  }

  private link(importer: Node, needs: Need[] | undefined, kind: DependencyEdge["kind"]): void {
    // A host is running already, with all that it needs.
    if (importer.origin === "host") return;
    for (const { module, entries } of needs ?? []) {
      const exporter = this.connect(importer, module, kind, entries.length);
      for (const entry of entries) this.bind(importer, exporter, entry);
    }
  }

  /** Follows an import through any forwarders to the code. */
  private bind(firstImporter: Node, firstExporter: Node, firstEntry: Entry): void {
    let [importer, exporter, entry] = [firstImporter, firstExporter, firstEntry];
    let visited: Set<object> | undefined;
    while (exporter.linkage) {
      const target = exporter.linkage.exports.get(entry);
      if (target?.forwarder === null) return;
      if (!target && this.isSideBySide(importer, exporter)) {
        this.note(
          msg`Version 6 of ${COMMON_CONTROLS} is in WinSxS, so its functions are not checked.`,
        );
        return;
      }
      if (!target || visited?.has(target)) {
        const fault = target ? circularForwarder(entry) : missingFunction(exporter.linkage, entry);
        this.report(importer, exporter, fault, entry);
        return;
      }
      if (exporter.followed.has(target.ordinal)) return;
      exporter.followed.add(target.ordinal);
      visited ??= new Set();
      visited.add(target);
      const [module, next] = parseForwarder(target.forwarder);
      [importer, exporter, entry] = [exporter, this.connect(exporter, module, "forward", 1), next];
    }
  }

  /** Whether a manifest sends the import to a newer DLL than the system folder's. */
  private isSideBySide(importer: Node, { key, origin }: Node): boolean {
    if (key !== COMMON_CONTROLS || origin !== "system") return false;
    return [importer, this.root].some(({ linkage }) => linkage?.usesCommonControls6);
  }

  private connect(importer: Node, name: string, kind: DependencyEdge["kind"], count: number): Node {
    const key = moduleKey(name);
    const { apiSets } = this.search;
    const host =
      apiSets instanceof Map && isApiSet(key) ? hostOf(apiSets, key, importer.key) : null;
    const node = this.load(importer, host || name, host);
    const id = `${kind} ${node.index}`;
    let known = importer.edges.get(id);
    if (!known) {
      const edge: DependencyEdge = { module: node.index, kind, apiSets: [], functionCount: 0 };
      known = { edge, apiSets: new Set() };
      importer.edges.set(id, known);
      importer.module.dependencies.push(edge);
      if (node.fault && node !== this.root) this.report(importer, node, node.fault);
    }
    known.edge.functionCount += count;
    if (host && !known.apiSets.has(key)) {
      known.apiSets.add(key);
      known.edge.apiSets.push(key);
    }
    return node;
  }

  /** `apiSetHost` is null unless the schema lists the name, and "" if no DLL stands behind it. */
  private load(importer: Node, name: string, apiSetHost: string | null): Node {
    const key = moduleKey(name);
    const known = this.byKey.get(key);
    if (known) return known;
    const found = apiSetHost === "" ? null : this.search.find(key, apiSetHost !== null);
    if (key === NODE_HOST && this.isAddOn)
      return this.add(key, name, importer, { ...(found ?? withoutFile("host")), origin: "host" });
    return this.add(key, name, importer, found ?? withoutFile("missing", missingDll(key)));
  }

  private add(key: string, name: string, parent: Node | null, found: Found): Node {
    const { origin, path, architecture } = found;
    const runtime = runtimeOf(key);
    const isBorrowed = origin === "system" && runtime !== null && parent?.origin !== "system";
    const module: Node["module"] = {
      name,
      path,
      origin,
      architecture: architecture === null ? null : verbatim(architecture),
      delayLoaded: this.isDelayed,
      ship: isBorrowed || (SHIPPED_ORIGINS.includes(origin) && !isApiSetGap(key, origin)),
      runtime: runtime && RUNTIME_NAMES[runtime],
      parent: parent?.index ?? null,
      dependencies: [],
    };
    const node: Node = {
      ...found,
      fault: found.fault ?? (isBorrowed ? notInWindows(runtime) : null),
      key,
      index: this.nodes.length,
      module,
      parent,
      edges: new Map(),
      followed: new Set(),
    };
    this.nodes.push(node);
    this.byKey.set(key, node);
    this.result.modules.push(module);
    return node;
  }

  private report(importer: Node | null, node: Node, fault: Fault, entry?: Entry): void {
    const { result } = this;
    const isError = fault.isFatal && !this.isDelayed;
    if (isError) result.loads = false;
    const name = entry === undefined ? null : spell(entry);
    const id = `${importer?.index} ${node.index} ${name}`;
    if (this.reported.has(id)) return;
    if (result.problems.length >= MAX_PROBLEMS) {
      this.note(msg`Only the first ${MAX_PROBLEMS} problems are listed.`);
      return;
    }
    this.reported.add(id);
    const chain = [node.module.name];
    for (let link = importer; link; link = link.parent) chain.push(link.module.name);
    const message = msg`${node.module.name} ${fault.text}`;
    result.problems.push({
      code: fault.code,
      severity: isError ? "error" : "warning",
      module: node.index,
      function: name,
      chain: chain.reverse(),
      message: this.isDelayed ? msg`${message} (delay-loaded)` : message,
    });
  }

  private note(text: Message): void {
    const { notes } = this.result;
    if (!notes.some((other) => isSameText(other, text))) notes.push(text);
  }
}

/** An API set that this Windows lacks is no file that could be shipped. */
function isApiSetGap(key: string, origin: string): boolean {
  return origin === "missing" && isApiSet(key);
}

export function findDependencies(file: Executable, options: DependencyOptions): DependencyFindings {
  const resolver = new Resolver(file, options);
  resolver.resolve();
  return resolver.result;
}

function checkFolder(value: unknown, what: string): DllFolder {
  const { files, open } = (value ?? {}) as Partial<DllFolder>;
  if (typeof open !== "function")
    throw wrongType(what, 'a DllFolder, such as dllFolder(path) from "pekit/node" gives', value);
  checkList(checkString)(files, `the files of ${what}`);
  return value as DllFolder;
}

/** Finds the DLLs that a PE image needs, as the loader would, and what would stop it from loading. */
export function resolveDependencies(file: Executable, options: DependencyOptions): Dependencies {
  const owner = "resolveDependencies";
  checkFile(file, owner);
  const { path, ...folders } = checkKnownOptions<DependencyOptions>(options, owner, {
    path: checkString,
    application: checkFolder,
    system: checkFolder,
    searchPath: checkList(checkFolder),
  });
  const checked = { path: checkString(path, `the option "path" of ${owner}`), ...folders };
  return inEnglish(findDependencies(file, checked));
}
