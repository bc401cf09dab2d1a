import { PekitError } from "../bytes/errors.js";
import type { Input } from "../bytes/source.js";
import { hasMagic } from "../bytes/text.js";
import { type Executable, imageOf, parse } from "../executable/executable.js";
import { RESOURCE_TYPE, type ResourceId } from "../format/directories/resources.js";
import { DLL_FLAG, FILE_FLAG, SUBSYSTEM } from "../format/headers/flags.js";
import {
  type DllCharacteristic,
  dllFlagOf,
  type Subsystem,
  subsystemOf,
  withRightChecksum,
} from "./header-fields.js";
import { damageIn, type ImageFile, requireImage, unchanged } from "./image-file.js";
import { PendingChanges } from "./pending.js";
import {
  copyGroup,
  imagesOf,
  isGroupType,
  putIconFile,
  removeWithImages,
} from "./resources/groups.js";
import { readIcon, readIconFile } from "./resources/icon.js";
import {
  checkLevel,
  type ExecutionLevel,
  manifestLosses,
  prepareManifest,
  setExecutionLevel,
  setManifest,
} from "./resources/manifest.js";
import { placeResources } from "./resources/placement.js";
import {
  describeKey,
  normalize,
  type ResourceSelector,
  ResourceSet,
  US_ENGLISH,
} from "./resources/resource-set.js";
import { getString, setString } from "./resources/strings.js";
import { fixedVersionOf, VersionDraft } from "./resources/version.js";
import type { EditResult } from "./result.js";
import { Rewrite, type WriteOptions } from "./rewrite.js";

const BMP_FILE_HEADER_SIZE = 14;
const QUOTED_LENGTH = 60;
const pendingChanges: WeakMap<Editor, PendingChanges> = new WeakMap();

function checkText(text: string, what: string): string {
  if (typeof text === "string") return text;
  throw new PekitError("invalid-argument", `${what} must be a string`);
}

function checkBytes(data: Uint8Array, what: string): Uint8Array {
  if (ArrayBuffer.isView(data))
    return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  throw new PekitError("invalid-argument", `${what} must be a Uint8Array`);
}

function checkLanguage(language: number | undefined): number | undefined {
  return normalize({ language }).language;
}

function quote(text: string): string {
  return `"${text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}…` : text}"`;
}

/**
 * Collects changes to one image; `finish` makes the new file, and the input is never written to.
 * Where a method's `language` is left out, it works on the lowest that the file has, or on 1033.
 */
export class Editor {
  readonly #file: ImageFile;
  readonly #resourceChanges: string[] = [];
  readonly #pending: PendingChanges = new PendingChanges();
  #resourceSet: ResourceSet | undefined;
  #subsystem: number;
  #dllCharacteristics: number;
  #removesSignature: boolean = false;
  #repairsChecksum: boolean = false;

  /** Use `edit`, or `editFile` from "pekit/node". */
  constructor(file: Executable) {
    this.#file = requireImage(file);
    this.#subsystem = this.#file.optionalHeader.subsystem;
    this.#dllCharacteristics = this.#file.optionalHeader.dllCharacteristics;
    pendingChanges.set(this, this.#pending);
  }

  getVersionString(key: string, language?: number): string | null {
    return this.#version(language).get(key);
  }

  setVersionString(key: string, value: string, language?: number): this {
    checkText(key, "a version string's key");
    checkText(value, `the version string ${key}`);
    const draft = this.#version(language);
    return this.#change(`set ${key} to ${quote(value)}`, () =>
      draft.apply(this.#isDll, () => draft.set(key, value)),
    );
  }

  /** Sets the four numbers, and the FileVersion string as it is given. */
  setFileVersion(version: string, language?: number): this {
    return this.#setVersion("fileVersion", "FileVersion", version, language);
  }

  setProductVersion(version: string, language?: number): this {
    return this.#setVersion("productVersion", "ProductVersion", version, language);
  }

  /** An entry of the string table. */
  getString(id: number, language?: number): string | null {
    return getString(this.#resources, id, checkLanguage(language));
  }

  setString(id: number, text: string, language?: number): this {
    return this.#change(`set string ${id} to ${quote(checkText(text, `string ${id}`))}`, (all) =>
      setString(all, id, text, checkLanguage(language)),
    );
  }

  /** Replaces the icon that Explorer shows with an .ico file, or with a PNG in the usual sizes. */
  setIcon(data: Uint8Array, language?: number): Promise<void> {
    return this.#pending.add(() => this.#setIcon(data, language));
  }

  async #setIcon(data: Uint8Array, language?: number): Promise<void> {
    const icon = await readIcon(checkBytes(data, "an icon"));
    const type = RESOURCE_TYPE.GROUP_ICON;
    const sizes = [...new Set(icon.images.map(({ width }) => width))].sort((a, b) => a - b);
    this.#change(`set the icon (${sizes.join(", ")} pixels)`, (all) => {
      const [first] = all.find({ type });
      const chosen = checkLanguage(language) ?? first?.language ?? US_ENGLISH;
      putIconFile(all, { type, name: first?.name ?? 1, language: chosen }, icon);
    });
  }

  /** Text, or a file's bytes in UTF-8 or UTF-16. */
  setManifest(manifest: string | Uint8Array, language?: number): this {
    const data = prepareManifest(
      typeof manifest === "string" ? manifest : checkBytes(manifest, "a manifest"),
    );
    return this.#change("set the manifest", (all) =>
      setManifest(all, data, this.#isDll, checkLanguage(language)),
    );
  }

  setExecutionLevel(level: ExecutionLevel): this {
    const known = checkLevel(level);
    return this.#change(`request the execution level ${known}`, (all) =>
      setExecutionLevel(all, known),
    );
  }

  hasResource(selector: ResourceSelector): boolean {
    return this.#resources.find(normalize(selector)).length > 0;
  }

  /** Adds or replaces any resource. A group takes an .ico or .cur file, and a bitmap a .bmp file. */
  setResource(
    resource: { type: ResourceId; name: ResourceId; language?: number },
    data: Uint8Array,
  ): this {
    const bytes = checkBytes(data, "a resource's data");
    const { type, name, language } = normalize(resource);
    if (type === undefined || name === undefined)
      throw new PekitError("invalid-argument", "a resource needs a type and a name");
    const [lowest] = this.#resources.find({ type, name });
    const key = { type, name, language: language ?? lowest?.language ?? US_ENGLISH };
    return this.#change(`set the resource ${describeKey(key)}`, (all) => {
      if (isGroupType(type)) {
        const kind = type === RESOURCE_TYPE.GROUP_ICON ? "icon" : "cursor";
        putIconFile(all, key, readIconFile(bytes, kind));
      } else if (type === RESOURCE_TYPE.MANIFEST) all.put(key, prepareManifest(bytes));
      else if (type === RESOURCE_TYPE.BITMAP && hasMagic(bytes, "BM"))
        all.put(key, bytes.subarray(BMP_FILE_HEADER_SIZE));
      else all.put(key, bytes);
    });
  }

  /** Removes all that match, and with a group the images that only it uses. Throws if none does. */
  removeResources(selector: ResourceSelector): this {
    const wanted = normalize(selector);
    const found = this.#resources.find(wanted);
    if (found.length === 0)
      throw new PekitError("no-such-resource", `it has no resource ${describeKey(wanted)}`);
    return this.#change(`remove ${describeKey(wanted)} (${found.length} found)`, (all) =>
      removeWithImages(all, found),
    );
  }

  /** Copies resources over those of the same type and name. `from` must stay open until the result is written. */
  copyResources(from: Input, selector: ResourceSelector = {}): this {
    const file = parse(from);
    const source = new ResourceSet(file);
    const damage = damageIn(file, "resources");
    if (damage) throw new PekitError("damaged", `the file to copy from is damaged. ${damage}`);
    const wanted = normalize(selector);
    const found = source.find(wanted);
    if (found.length === 0)
      throw new PekitError(
        "no-such-resource",
        `the file to copy from has no resource ${describeKey(wanted)}`,
      );
    // A group brings its own images, under ids that are free here.
    const images = new Set(imagesOf(source, found));
    const copied = found.filter((entry) => !images.has(entry));
    const count = `${found.length} resource${found.length === 1 ? "" : "s"}`;
    return this.#change(`copy ${count} from another file`, (all) => {
      const old = copied.flatMap(({ type, name }) => all.find({ ...wanted, type, name }));
      removeWithImages(all, [...new Set(old)]);
      for (const entry of copied) {
        if (isGroupType(entry.type)) copyGroup(all, source, entry);
        else all.put(entry, entry.data.source ? entry.data : source.read(entry));
      }
    });
  }

  /** Whether Windows gives the program a console. */
  setSubsystem(subsystem: Subsystem): this {
    this.#subsystem = subsystemOf(this.#file, subsystem);
    return this;
  }

  setDllCharacteristic(name: DllCharacteristic, isOn: boolean): this {
    const flag = dllFlagOf(this.#file, name, isOn);
    this.#dllCharacteristics = (this.#dllCharacteristics & ~flag) | (isOn ? flag : 0);
    return this;
  }

  /** Any other change removes it too, with a warning. */
  removeSignature(): this {
    this.#removesSignature = true;
    return this;
  }

  /** Any other change repairs it too. */
  repairChecksum(): this {
    this.#repairsChecksum = true;
    return this;
  }

  /** Throws a `PekitError` that gives the reason if the new file would not work. */
  finish(options: WriteOptions = {}): EditResult {
    this.#pending.requireDone();
    const file = this.#file;
    const resources = this.#resourceSet?.differs() ? this.#resourceSet : null;
    const changes = [...(resources ? this.#resourceChanges : []), ...this.#headerChanges()];
    const unsigns = this.#removesSignature && imageOf(file).entry("certificate") !== null;
    const isSealOnly = changes.length === 0;
    if (isSealOnly && !unsigns)
      return this.#repairsChecksum ? withRightChecksum(file) : unchanged(file);
    const rewrite = new Rewrite(file, options);
    for (const change of changes) rewrite.changes.push(change);
    rewrite.optionalHeader.subsystem = this.#subsystem;
    rewrite.optionalHeader.dllCharacteristics = this.#dllCharacteristics;
    if (!isSealOnly) rewrite.requireUnpacked();
    if (resources) {
      for (const loss of manifestLosses(new ResourceSet(file), resources))
        rewrite.warn("manifest-loss", `its manifest loses ${loss}`);
      placeResources(rewrite, resources.find());
    }
    return rewrite.finish({ isSealOnly, isUnsigningAskedFor: this.#removesSignature });
  }

  get #resources(): ResourceSet {
    this.#resourceSet ??= new ResourceSet(this.#file);
    return this.#resourceSet;
  }

  get #isDll(): boolean {
    return (this.#file.fileHeader.characteristics & FILE_FLAG.DLL) !== 0;
  }

  #version(language: number | undefined): VersionDraft {
    return new VersionDraft(this.#resources, checkLanguage(language));
  }

  #setVersion(
    field: "fileVersion" | "productVersion",
    key: string,
    version: string,
    language: number | undefined,
  ): this {
    const numbers = fixedVersionOf(checkText(version, "a version"));
    const draft = this.#version(language);
    return this.#change(`set ${key} to ${quote(version)}`, () =>
      draft.apply(this.#isDll, (fixed) => {
        fixed[field] = numbers;
        draft.set(key, version);
      }),
    );
  }

  /** A change that fails leaves no trace, so the caller may go on. */
  #change(description: string, apply: (resources: ResourceSet) => void): this {
    const resources = this.#resources;
    const before = resources.find();
    try {
      apply(resources);
    } catch (error) {
      resources.restore(before);
      throw error;
    }
    if (resources.differs(before)) this.#resourceChanges.push(description);
    return this;
  }

  #headerChanges(): string[] {
    const { subsystem, dllCharacteristics } = this.#file.optionalHeader;
    const flags = Object.entries(DLL_FLAG)
      .filter(([, flag]) => (dllCharacteristics ^ this.#dllCharacteristics) & flag)
      .map(([name, flag]) => `${this.#dllCharacteristics & flag ? "set" : "clear"} ${name}`);
    if (subsystem === this.#subsystem) return flags;
    return [
      `make it a ${this.#subsystem === SUBSYSTEM.WINDOWS_GUI ? "GUI" : "console"} program`,
      ...flags,
    ];
  }
}

/** Starts an edit of a PE32 or PE32+ image. */
export function edit(input: Input): Editor {
  return new Editor(parse(input));
}

/** Waits for the changes that the caller did not await. `finish` throws if one of them failed. */
export async function settled(editor: Editor): Promise<void> {
  await pendingChanges.get(editor)?.settled();
}
