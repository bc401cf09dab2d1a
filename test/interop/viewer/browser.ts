/** Drives the built viewer in Debian's Chromium, or the one that CHROMIUM names. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { createInterface } from "node:readline";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";
import { CLI, tool } from "../../support/run.js";

export const PAGE_URL = new URL("../../../dist/viewer.html", import.meta.url).href;
export type Form = "served" | "file";

export const launch = () =>
  chromium.launch({
    executablePath: process.env.CHROMIUM ?? tool("sh", ["-c", "command -v chromium"]).trim(),
    args: ["--disable-gpu", "--disable-quic"],
    ignoreDefaultArgs: ["--hide-scrollbars"],
  });

export async function startServer(paths: string[]) {
  const child = spawn(process.execPath, [CLI, "view", "--no-open", ...paths], {
    stdio: ["ignore", "pipe", "ignore"],
  });
  const exited = once(child, "exit");
  const [url] = await Promise.race([once(createInterface(child.stdout), "line"), exited]);
  if (typeof url !== "string") throw new Error(`pekit view exited with ${url}`);
  const stop = async () => {
    child.kill();
    await exited;
  };
  return { url, stop };
}

export const dropEvents = (files: string[]) =>
  (["dragEnter", "dragOver", "drop"] as const).map((type) => ({
    type,
    x: 600,
    y: 400,
    data: { items: [], files, dragOperationsMask: 1 },
  }));

export class Viewer {
  /** Console errors, uncaught exceptions, alerts, and requests to anywhere but the page's own server. */
  readonly faults: string[] = [];
  readonly page: Page;
  private readonly server: Awaited<ReturnType<typeof startServer>> | null;

  constructor(page: Page, server: Viewer["server"]) {
    this.page = page;
    this.server = server;
    page.setDefaultTimeout(30_000);
    page.on("console", (message) => {
      if (["error", "warning"].includes(message.type())) this.faults.push(message.text());
    });
    page.on("pageerror", (error) => this.faults.push(error.stack ?? error.message));
    page.on("dialog", (dialog) =>
      this.faults.push(`a script opened a dialog: ${dialog.message()}`),
    );
    page.context().on("request", (request) => {
      const allowed = [server?.url ?? PAGE_URL, "blob:", "data:"];
      if (!allowed.some((start) => request.url().startsWith(start)))
        this.faults.push(`a request for ${request.url()}`);
    });
  }

  static async open(
    browser: Browser,
    form: Form,
    paths: string[],
    options: BrowserContextOptions = {},
  ) {
    const context = await browser.newContext({
      viewport: { width: 1280, height: 800 },
      locale: "en-US",
      permissions: ["clipboard-read", "clipboard-write"],
      ...options,
    });
    const server = form === "served" ? await startServer(paths) : null;
    const viewer = new Viewer(await context.newPage(), server);
    try {
      await viewer.page.goto(server?.url ?? PAGE_URL);
      if (form === "file" && paths.length > 0) await viewer.drop(paths);
      if (paths.length > 0) await viewer.page.locator(".pane, dialog, .notice").first().waitFor();
      await viewer.settled();
      return viewer;
    } catch (cause) {
      await viewer.close();
      throw new Error(`The viewer did not start. ${viewer.faults.join("\n")}`, { cause });
    }
  }

  /** Drops files or folders as the desktop would. */
  async drop(files: string[]) {
    const session = await this.page.context().newCDPSession(this.page);
    for (const event of dropEvents(files)) await session.send("Input.dispatchDragEvent", event);
    await session.detach();
  }

  /** Presses a button that asks for files, and answers. */
  async choose(button: string, paths: string | string[]) {
    const chooser = this.page.waitForEvent("filechooser");
    await this.button(button).first().click();
    await (await chooser).setFiles(paths);
  }

  /** Waits until nothing has been busy for a few frames. */
  async settled() {
    await this.page.evaluate(`(async () => {
      for (let calm = 0; calm < 3; calm = document.querySelector("[aria-busy=true]") ? 0 : calm + 1)
        await new Promise(requestAnimationFrame);
    })()`);
  }

  button(name: string) {
    return this.page.getByRole("button", { name, exact: true });
  }

  pane(index = 0) {
    return this.page.locator(".pane").nth(index);
  }

  async panel(name: string) {
    await this.page.locator(`nav button[title="${name}"]`).click();
    await this.settled();
  }

  async tab(name: string) {
    await this.page.getByRole("tab", { name, exact: true }).locator(".name").click();
    await this.settled();
  }

  async goTo(kind: "RVA" | "VA" | "Offset", address: string) {
    await this.page.getByLabel("Kind of address").selectOption({ label: kind });
    await this.page.getByLabel("Go to address").fill(address);
    await this.page.keyboard.press("Enter");
  }

  treeRow(label: string) {
    const cell = this.page.getByRole("gridcell", { name: label, exact: true });
    return this.page.getByRole("treegrid").getByRole("row").filter({ has: cell }).first();
  }

  /** Clicks rows of the structure tree in turn. */
  async clickTree(...labels: string[]) {
    for (const label of labels) {
      await this.treeRow(label).locator(".label").click();
      await this.settled();
    }
  }

  /** The cells of the rows in sight. */
  rows(pane = 0) {
    return this.pane(pane)
      .locator(".grid .rows-body .row")
      .evaluateAll((rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent)));
  }

  /** The bytes that are lit in the hex pane. */
  selectedBytes() {
    return this.page.locator(".hex .byte[aria-selected=true]").evaluateAll((cells) => ({
      offset: Number(cells[0]?.getAttribute("data-offset")),
      hex: cells.map((cell) => cell.textContent).join(""),
    }));
  }

  /** The values of a list of facts, by label. */
  facts(within = ".pane") {
    return this.page
      .locator(`${within} .facts > div`)
      .evaluateAll((rows) =>
        Object.fromEntries(
          rows.map((row) => [row.children[0].textContent, row.children[1].textContent]),
        ),
      );
  }

  clipboard() {
    return this.page.evaluate("navigator.clipboard.readText()");
  }

  /** What axe-core rates serious or critical. */
  async accessibilityFindings() {
    await this.settled();
    if (!(await this.page.evaluate("'axe' in window")))
      await this.page.evaluate(
        readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8"),
      );
    return this.page.evaluate<
      string[]
    >(`axe.run({ resultTypes: ["violations"], preload: false }).then(({ violations }) =>
      violations
        .filter(({ impact }) => impact === "serious" || impact === "critical")
        .map(({ id, nodes }) => id + ": " + nodes[0].html + " " + nodes[0].failureSummary))`);
  }

  async close() {
    await this.page.context().close();
    await this.server?.stop();
  }
}
