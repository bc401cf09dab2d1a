/** Any resource, by its type, short of its pixels. Importing this loads the XML parser. */
import { hasMagic } from "../bytes/text.js";
import { RESOURCE_TYPE, type Resource, type ResourceId } from "../format/directories/resources.js";
import { type Accelerator, decodeAccelerators } from "./accelerators.js";
import { codePageOf } from "./code-pages.js";
import { type Dialog, decodeDialog } from "./dialogs.js";
import { decodeFontDirectory, type FontEntry } from "./fonts.js";
import {
  decodeCursorImage,
  decodeIconGroup,
  decodeIconImage,
  type IconImage,
  type IconKind,
} from "./icons.js";
import { type DibHeader, isPng, readDibHeader } from "./image-headers.js";
import { decodeManifest, type Manifest } from "./manifest.js";
import { decodeMenu, type Menu } from "./menus.js";
import { decodeMessages, type Message } from "./messages.js";
import { type Content, HEAD_SIZE, recognize } from "./recognize.js";
import { type OnDamage, ResourceError, tolerate } from "./scanner.js";
import type { Context, ResourceStore } from "./store.js";
import { decodeStrings, type StringEntry } from "./strings.js";
import { decodeVersion, type VersionInfo } from "./version.js";

/** An image, with the ICON or CURSOR resource that holds it. */
export interface StoredImage extends IconImage {
  resource: Resource;
}

/** The kinds that are the same with and without pixels. */
export type PlainContents =
  | { kind: "manifest"; manifest: Manifest }
  | { kind: "strings"; strings: StringEntry[] }
  | { kind: "messages"; messages: Message[] }
  | { kind: "accelerators"; accelerators: Accelerator[] }
  | { kind: "menu"; menu: Menu }
  | { kind: "dialog"; dialog: Dialog }
  | { kind: "fonts"; fonts: FontEntry[] }
  | { kind: "unreadable" };

export type Contents =
  | PlainContents
  | { kind: "version"; info: VersionInfo }
  | { kind: IconKind; images: StoredImage[] }
  | { kind: "bitmap"; header: DibHeader; data: Uint8Array }
  | { kind: "data"; content: Content | null };

type Decoder = (bytes: Uint8Array, context: Context, resource: Resource) => Contents;

const LAST_STRING_BLOCK = 4096;
export const IMAGE_TYPES: Readonly<Record<IconKind, number>> = {
  icon: RESOURCE_TYPE.ICON,
  cursor: RESOURCE_TYPE.CURSOR,
};

function imageOf(kind: IconKind, bytes: Uint8Array, resource: Resource): StoredImage {
  return { ...(kind === "icon" ? decodeIconImage(bytes) : decodeCursorImage(bytes)), resource };
}

/** Reports damage in one image as damage of the group that lists it. */
export function inImage(id: ResourceId, onDamage: OnDamage): OnDamage {
  return ({ message, code }) => onDamage(new ResourceError(`${message}, in image ${id}`, 0, code));
}

function single(kind: IconKind): Decoder {
  return (bytes, _, resource) => ({ kind, images: [imageOf(kind, bytes, resource)] });
}

function group(kind: IconKind): Decoder {
  return (bytes, { onDamage, find, bytesOf }, { language }) => {
    const stored = decodeIconGroup(bytes, onDamage);
    if (stored.entries.length > 0 && stored.kind !== kind)
      throw new ResourceError(`The ${kind} group is laid out as a group of ${stored.kind}s`);
    const images = stored.entries.flatMap(({ id }) => {
      const resource = find(IMAGE_TYPES[kind], id, language);
      if (!resource)
        onDamage(new ResourceError(`The group lists image ${id}, which the file lacks`));
      // A packer leaves only the first icon's images in the file; the tree's reader says so.
      if (!resource || resource.offset === null) return [];
      const data = bytesOf(resource);
      return tolerate(inImage(id, onDamage), () => imageOf(kind, data, resource)) ?? [];
    });
    return { kind, images };
  };
}

const DECODERS: Readonly<Record<number, Decoder>> = {
  [RESOURCE_TYPE.CURSOR]: single("cursor"),
  [RESOURCE_TYPE.ICON]: single("icon"),
  [RESOURCE_TYPE.GROUP_CURSOR]: group("cursor"),
  [RESOURCE_TYPE.GROUP_ICON]: group("icon"),
  [RESOURCE_TYPE.BITMAP]: (data, _, resource) =>
    // Some tools store a whole image file here.
    isPng(data) || hasMagic(data, "BM")
      ? { kind: "data", content: recognize(data.subarray(0, HEAD_SIZE), resource) }
      : { kind: "bitmap", header: readDibHeader(data, false), data },
  [RESOURCE_TYPE.MENU]: (bytes, { onDamage }) => ({
    kind: "menu",
    menu: decodeMenu(bytes, onDamage),
  }),
  [RESOURCE_TYPE.DIALOG]: (bytes, { onDamage }) => ({
    kind: "dialog",
    dialog: decodeDialog(bytes, onDamage),
  }),
  [RESOURCE_TYPE.STRING]: (bytes, { onDamage }, { name }) => {
    if (typeof name !== "number" || name < 1 || name > LAST_STRING_BLOCK)
      throw new ResourceError(`A string table's name must be from 1 to ${LAST_STRING_BLOCK}`);
    return { kind: "strings", strings: decodeStrings(bytes, name, onDamage) };
  },
  [RESOURCE_TYPE.FONTDIR]: (bytes, { onDamage }) => ({
    kind: "fonts",
    fonts: decodeFontDirectory(bytes, onDamage),
  }),
  [RESOURCE_TYPE.ACCELERATOR]: (bytes, { onDamage }) => ({
    kind: "accelerators",
    accelerators: decodeAccelerators(bytes, onDamage),
  }),
  [RESOURCE_TYPE.MESSAGETABLE]: (bytes, { onDamage }, resource) => ({
    kind: "messages",
    messages: decodeMessages(bytes, codePageOf(resource), onDamage),
  }),
  [RESOURCE_TYPE.VERSION]: (bytes, { onDamage }) => ({
    kind: "version",
    info: decodeVersion(bytes, onDamage),
  }),
  [RESOURCE_TYPE.MANIFEST]: (bytes, { onDamage }) => ({
    kind: "manifest",
    manifest: decodeManifest(bytes, onDamage),
  }),
};

/** Reads only the first bytes of a resource that stays bytes, however large it is. */
export function readContents(store: ResourceStore, resource: Resource): Contents {
  const decoder = typeof resource.type === "number" ? DECODERS[resource.type] : undefined;
  const contents = store.run(resource, "contents", (context): Contents => {
    if (decoder) return decoder(context.bytesOf(resource), context, resource);
    return { kind: "data", content: recognize(context.bytesOf(resource, HEAD_SIZE), resource) };
  });
  return contents ?? { kind: "unreadable" };
}
