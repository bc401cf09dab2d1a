import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const SAMPLE = join(ROOT, "samples/hello.exe");
const FIXTURES = join(ROOT, "test/fixtures/bin");

export const fixturePath = (name: string) => join(FIXTURES, name);
export const fixture = (name: string) => new Uint8Array(readFileSync(fixturePath(name)));
export const fixtureNames = () => readdirSync(FIXTURES).sort();

const scratchFolders: string[] = [];
afterAll(() => {
  for (const folder of scratchFolders) rmSync(folder, { recursive: true, force: true });
});

/** An empty folder that is removed after the test file. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "pekit-"));
  scratchFolders.push(folder);
  return folder;
}
