/** Reads what was dropped on the page. A folder or a file that cannot be read does not spoil the others. */

export interface FoundFile {
  file: File;
  path: string;
}

type Folder = FileSystemDirectoryHandle & {
  values(): AsyncIterable<Folder | FileSystemFileHandle>;
};
type Item = DataTransferItem & { getAsFileSystemHandle?(): Promise<Folder | null> };

async function* underEntry(folder: FileSystemDirectoryEntry): AsyncGenerator<FoundFile> {
  const reader = folder.createReader();
  const next = (): Promise<FileSystemEntry[]> =>
    new Promise((resolve) => reader.readEntries(resolve, () => resolve([])));
  for (let entries = await next(); entries.length > 0; entries = await next()) {
    for (const entry of entries) {
      if (entry.isDirectory) yield* underEntry(entry as FileSystemDirectoryEntry);
      else {
        const file = await new Promise<File | null>((resolve) =>
          (entry as FileSystemFileEntry).file(resolve, () => resolve(null)),
        );
        if (file) yield { file, path: entry.fullPath.slice(1) };
      }
    }
  }
}

async function* underHandle(folder: Folder | null, above: string): AsyncGenerator<FoundFile> {
  const path = `${above}${folder?.name}/`;
  try {
    for await (const handle of folder?.values() ?? []) {
      const file = handle.kind === "file" ? await handle.getFile().catch(() => null) : null;
      if (file) yield { file, path: path + file.name };
      else if (handle.kind === "directory") yield* underHandle(handle, path);
    }
  } catch {
    // What was listed before the failure stands.
  }
}

/** To be called during the event, after which the items are gone. */
export function readDrop({ items }: DataTransfer): {
  files: File[];
  folders: Promise<AsyncIterable<FoundFile>>[];
} {
  const drop: ReturnType<typeof readDrop> = { files: [], folders: [] };
  for (const item of items as Iterable<Item>) {
    const entry = item.webkitGetAsEntry();
    const file = item.getAsFile();
    if (entry?.isDirectory) {
      // Chromium lists no entries for a page that came from a file, but it does list handles.
      const handle = location.protocol === "file:" ? item.getAsFileSystemHandle?.() : undefined;
      drop.folders.push(
        handle?.then(
          (folder) => underHandle(folder, ""),
          () => underHandle(null, ""),
        ) ?? Promise.resolve(underEntry(entry as FileSystemDirectoryEntry)),
      );
    } else if (file) drop.files.push(file);
  }
  return drop;
}
