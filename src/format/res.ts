/** A 32-bit .res file, as resource compilers write it: a header and the data for each resource in turn. */
import { hex16, hex32, u16, u32 } from "../bytes/fields.js";
import { msg } from "../bytes/message.js";
import type { Reader } from "../bytes/reader.js";
import type { Region } from "../bytes/region.js";
import { LONGEST_NAME } from "../bytes/region.js";
import { struct } from "../bytes/struct.js";
import { alignUp } from "../bytes/words.js";
import {
  compareResources,
  type Resource,
  type ResourceId,
  resourceTypeName,
} from "./directories/resources.js";

// The type and the name, which vary in length, lie between these two.
const Sizes = struct("RESOURCEHEADER (sizes)", { dataSize: u32, headerSize: u32 });
const Attributes = struct("RESOURCEHEADER (attributes)", {
  dataVersion: u32,
  memoryFlags: hex16,
  languageId: u16,
  version: u32,
  characteristics: hex32,
});
const NumberId = struct("RESOURCEHEADER (number)", { mark: hex16, id: u16 });

const ALIGNMENT = 4;
/** In place of a name's first character, it says that a number follows. */
const NUMBER_MARK = 0xffff;
const MAX_PADDING = 0x1000;

function readId(header: Region, at: number): [id: ResourceId, end: number] {
  if (header.u16(at) === NUMBER_MARK) return [header.read(NumberId, at).id, at + NumberId.size];
  const field = header.slice(at, msg`resource name`);
  let size = 0;
  while (field.u16(size) !== 0) {
    size += 2;
    if (size >= LONGEST_NAME) throw field.nameTooLong();
  }
  return [field.utf16(0, size / 2), at + size + 2];
}

/** Null for an empty entry, which starts the file, and recurs where files were joined. */
function readEntry(header: Region, size: number, offset: number): Resource | null {
  const { reader } = header;
  const [type, afterType] = readId(header, Sizes.size);
  const [name, afterName] = readId(header, afterType);
  const { languageId } = header.read(Attributes, alignUp(afterName, ALIGNMENT));
  if (type === 0 && size === 0) return null;
  const data = reader.at(offset, msg`resource data`, size);
  data.mark(0, size);
  if (data.size < size) {
    const message = msg`A resource has ${size} bytes, of which the file holds ${data.size}`;
    reader.error("truncated", message, header.offset);
  }
  return {
    type,
    typeName: resourceTypeName(type),
    name,
    language: languageId,
    rva: 0,
    size,
    codePage: 0,
    offset: offset < reader.size ? offset : null,
  };
}

function isPadding(reader: Reader, at: number): boolean {
  return reader.size - at < MAX_PADDING && reader.peek(at, MAX_PADDING).every((byte) => byte === 0);
}

function readEntries(reader: Reader, resources: Resource[]): void {
  for (let at = 0; at < reader.size && !isPadding(reader, at); ) {
    const { dataSize, headerSize } = reader.at(at, msg`resource header`).read(Sizes);
    // Only the sizes lead to the next entry, so damage here ends the list.
    const header = reader.at(at, msg`resource header`, headerSize);
    const resource = readEntry(header, dataSize, at + headerSize);
    if (resource) resources.push(resource);
    at = alignUp(at + headerSize + dataSize, ALIGNMENT);
  }
}

/** In the order that a linker gives them, so that the first icon is the program's first. */
export function readResFile(reader: Reader): Resource[] {
  const resources: Resource[] = [];
  reader.attempt(() => readEntries(reader, resources));
  return resources.sort(compareResources);
}
