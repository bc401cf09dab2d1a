/** What `pekit view` does once it is asked for. */
import { existsSync, readFileSync } from "node:fs";
import { PekitError } from "../bytes/errors.js";
import { parse } from "../executable/executable.js";
import { open } from "../node/open.js";
import { type ServedFile, servedFromDisk, servedFromMemory } from "../node/viewer-files.js";
import { serveViewer } from "../node/viewer-server.js";
import { displayPath, type Found, walk } from "../node/walk.js";
import { reportFailure } from "./each-file.js";
import { expandWildcards, readStandardInput } from "./inputs.js";
import { say, stdout } from "./output.js";

function readPage(): string {
  // This code is bundled into dist/bin.
  const page = new URL("../viewer.html", import.meta.url);
  if (!existsSync(page))
    throw new PekitError("not-found", "this copy of pekit was built without viewer.html");
  return readFileSync(page, "utf8");
}

function check({ path, named, error }: Found): ServedFile {
  if (error) throw error;
  if (named && path === "-") {
    parse(readStandardInput());
    return servedFromMemory("stdin", readStandardInput());
  }
  open(path).close();
  return servedFromDisk(path);
}

/** The executables at or under each path. A folder's other files are passed over in silence. */
function collect(paths: readonly string[]): ServedFile[] {
  const files = new Map<string, ServedFile>();
  for (const found of walk(paths)) {
    try {
      files.set(String(found.path), check(found));
    } catch (error) {
      const isOtherKind = error instanceof PekitError && error.code === "unrecognized-format";
      if (found.named || !isOtherKind) reportFailure(displayPath(found.path), error, {});
    }
  }
  return [...files.values()];
}

async function openBrowser(url: string): Promise<void> {
  const giveUp = (): void => say("No browser could be started; open the address yourself.");
  try {
    const { default: launch } = await import("open");
    (await launch(url)).on("error", giveUp).on("exit", (status) => status && giveUp());
  } catch {
    giveUp();
  }
}

export async function view(
  patterns: readonly string[],
  port: number,
  opensBrowser: boolean,
): Promise<void> {
  const files = collect(await expandWildcards(patterns, true));
  if (patterns.length > 0 && files.length === 0)
    throw new PekitError("not-found", "found no Windows executable to show");
  const server = await serveViewer(readPage(), files, port);
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => void server.close());
  stdout.write(`${server.url}\n`);
  say("The viewer is running. Press Ctrl+C to stop it.");
  if (opensBrowser) await openBrowser(server.url);
}
