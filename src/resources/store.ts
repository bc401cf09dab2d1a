/** The resources of one file: finding them, and decoding them within a limit on the work. */
import { LIMITS } from "../bytes/limits.js";
import {
  RESOURCE_TYPE,
  type Resource,
  type ResourceId,
  resourceRegion,
} from "../format/directories/resources.js";
import type { Image } from "../format/image.js";
import { type OnDamage, ResourceError, tolerate } from "./scanner.js";
import { decodeVersion, describeVersion, type Version } from "./version.js";

/** Real files use each blob about twice: as an icon's image, and in its group. */
const BYTE_FLOOR = 4 * 1024 * 1024;
const PIXEL_FLOOR = 64 * 1024 * 1024;
const PIXELS_PER_BYTE = 32;
/** What Windows tries when it lacks the user's language: neutral, the defaults, then English. */
const FALLBACK_LANGUAGES = [0, 0x400, 0x800, 0x409, 0x9];

/** What a decoder may ask of the file around its resource. */
export interface Context {
  onDamage: OnDamage;
  /** Another resource's bytes, such as an image of a group. */
  bytesOf(resource: Resource): Uint8Array;
  /** To be called before pixels are allocated. */
  reservePixels(count: number): void;
}

export function describeResource({ type, typeName, name, language }: Resource): string {
  return `${typeName ?? type} ${name}, language ${language}`;
}

/** Of one resource's languages, the one that Windows would load. */
export function pickLanguage(choices: readonly Resource[], wanted: number = 0): Resource | null {
  for (const language of [wanted, wanted & 0x3ff, ...FALLBACK_LANGUAGES]) {
    const found = choices.find((choice) => choice.language === language);
    if (found) return found;
  }
  return choices[0] ?? null;
}

/** The resource of a type that speaks for the file: number 1 if there is one, or else the first. */
export function mainResource(resources: readonly Resource[], type: ResourceId): Resource | null {
  const all = resources.filter((resource) => resource.type === type);
  const name = all.some((resource) => resource.name === 1) ? 1 : all[0]?.name;
  return pickLanguage(all.filter((resource) => resource.name === name));
}

/**
 * Any number of leaves can point at one blob, so all decoding in a file shares one allowance.
 * A resource is charged, and its damage reported, only the first time that it is put to a use.
 */
export class ResourceStore {
  private readonly image: Image;
  private bytesLeft: number;
  private pixelsLeft: number;
  private readonly paid: Map<string, Set<Resource>> = new Map();
  private readonly reported: Set<string> = new Set();

  constructor(image: Image) {
    this.image = image;
    this.bytesLeft = BYTE_FLOOR + LIMITS.workPerByte * image.reader.size;
    this.pixelsLeft = PIXEL_FLOOR + PIXELS_PER_BYTE * image.reader.size;
  }

  /** Runs a decoder on a resource's bytes. Damage becomes a diagnostic; null if nothing was read. */
  decode<T>(
    resource: Resource,
    use: string,
    decoder: (bytes: Uint8Array, context: Context) => T,
  ): T | null {
    // The tree's reader has already said why these bytes are missing.
    if (resource.offset === null && resource.size > 0) return null;
    const paid = this.paid.get(use) ?? new Set();
    this.paid.set(use, paid);
    const isPaid = paid.has(resource);
    let isRefused = false;
    const spend = (bytes: number, pixels: number): void => {
      if (isPaid) return;
      if (bytes > this.bytesLeft || pixels > this.pixelsLeft) {
        isRefused = true;
        const message = "The limit on the work of decoding one file's resources was reached";
        throw new ResourceError(message, 0, "limit-exceeded");
      }
      this.bytesLeft -= bytes;
      this.pixelsLeft -= pixels;
    };
    const context: Context = {
      onDamage: (error) => this.report(resource, error),
      bytesOf: (wanted) => {
        const region = resourceRegion(this.image, wanted);
        spend(region.size, 0);
        return region.bytes(0, region.size);
      },
      reservePixels: (count) => spend(0, count),
    };
    const result = tolerate(context.onDamage, () => decoder(context.bytesOf(resource), context));
    if (!isRefused) paid.add(resource);
    return result;
  }

  private report(resource: Resource, { code, message, at }: ResourceError): void {
    const { reader } = this.image;
    const text = `${message} (${describeResource(resource)})`;
    if (this.reported.has(text)) return;
    this.reported.add(text);
    reader.part("resources", undefined, () =>
      reader.error(code, text, (resource.offset ?? 0) + at),
    );
  }
}

const stores: WeakMap<Image, ResourceStore> = new WeakMap();

export function storeOf(image: Image): ResourceStore {
  const store = stores.get(image) ?? new ResourceStore(image);
  stores.set(image, store);
  return store;
}

export function readVersion(image: Image, resources: readonly Resource[]): Version | null {
  const resource = mainResource(resources, RESOURCE_TYPE.VERSION);
  if (!resource) return null;
  return storeOf(image).decode(resource, "version", (bytes, { onDamage }) =>
    describeVersion(decodeVersion(bytes, onDamage)),
  );
}
