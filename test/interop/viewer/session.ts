import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Browser, BrowserContextOptions } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { fixturePath, scratch } from "../../support/files.js";
import { type Form, launch, Viewer } from "./browser.js";

let browser: Browser;
beforeAll(async () => {
  browser = await launch();
});
afterAll(() => browser.close());

/** A viewer for one test, which fails if the page logs an error or asks for anything outside. */
export async function view(form: Form, paths: string[], options?: BrowserContextOptions) {
  const viewer = await Viewer.open(browser, form, paths, options);
  onTestFinished(async () => {
    await viewer.close();
    expect(viewer.faults).toEqual([]);
  });
  return viewer;
}

/** Waits for the page to catch up. */
export const soon = <T>(read: () => Promise<T>) => expect.poll(read, { timeout: 30_000 });

/** Writes files to a new folder: bytes, or a fixture by its name. */
export function folderOf(files: Record<string, Uint8Array | string>) {
  const folder = scratch();
  const paths = Object.entries(files).map(([name, content]) => {
    const path = join(folder, name);
    if (typeof content === "string") copyFileSync(fixturePath(content), path);
    else writeFileSync(path, content);
    return path;
  });
  return { folder, paths };
}

/** app.exe imports from alpha.dll, which forwards to beta.dll, and delay-loads gamma.dll. */
export const APP = {
  "app.exe": "deps-app.exe",
  "alpha.dll": "deps-alpha.dll",
  "beta.dll": "deps-beta.dll",
};
