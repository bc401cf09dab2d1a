import { createHash } from "node:crypto";
import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { assemblePe, bytes, utf16 } from "../../support/assemble.js";
import { corpusPath, PYTHON } from "../../support/corpus.js";
import { fixture, fixturePath, SAMPLE, scratch } from "../../support/files.js";
import { tool } from "../../support/run.js";
import { SPECIMENS } from "../../support/specimens.js";
import { APP, folderOf, soon, view } from "./session.js";

const sample = readFileSync(SAMPLE);
const peOffset = sample.readUInt32LE(0x3c);
const hexAt = (offset: number, size: number) =>
  sample.toString("hex", offset, offset + size).toUpperCase();
const pefile = (path: string, expression: string) =>
  JSON.parse(
    tool(PYTHON, [
      "-c",
      `import json, pefile, sys; pe = pefile.PE(sys.argv[1]); print(json.dumps(${expression}))`,
      path,
    ]),
  );
const entryOffset = pefile(
  SAMPLE,
  "pe.get_offset_from_rva(pe.OPTIONAL_HEADER.AddressOfEntryPoint)",
);

it("shows the resources of a .res file, each with its file offset", async () => {
  const path = fixturePath("unlinked.res");
  const viewer = await view("file", [path]);
  await viewer.panel("Resources");
  await viewer.page.getByText("NOTES").first().waitFor();
  const head = viewer.page.locator(".resource-head");
  await soon(() => head.innerText()).toMatch(/0x0*[1-9a-f]/i);
  const [offset] = /0x[\da-f]+/i.exec(await head.innerText()) ?? [];
  // The script's first icon group: a header of 0, 1 and its two images.
  expect(readFileSync(path).toString("hex", Number(offset), Number(offset) + 6)).toBe(
    "000001000200",
  );
});

describe.each(["served", "file"] as const)("the viewer, %s", (form) => {
  it("links fields and bytes both ways, follows a link, and goes back and forward", async () => {
    const viewer = await view(form, [SAMPLE]);
    const { page } = viewer;
    await viewer.panel("Structures");
    await viewer.clickTree("Optional header", "AddressOfEntryPoint");
    const field = { offset: peOffset + 40, hex: hexAt(peOffset + 40, 4) };
    await soon(() => viewer.selectedBytes()).toEqual(field);
    expect(await viewer.treeRow("AddressOfEntryPoint").innerText()).toContain(
      "Where the code starts to run",
    );

    await viewer.treeRow("AddressOfEntryPoint").getByRole("link").click();
    const code = { offset: entryOffset, hex: hexAt(entryOffset, 1) };
    await soon(() => viewer.selectedBytes()).toEqual(code);
    await soon(() => viewer.facts(".inspector")).toMatchObject({ Section: ".text" });
    await viewer.button("Back").click();
    await soon(() => viewer.selectedBytes()).toEqual(field);
    await page.goForward();
    await soon(() => viewer.selectedBytes()).toEqual(code);

    await viewer.goTo("Offset", peOffset.toString(16));
    await page.locator(`.hex .byte[data-offset="${peOffset + 5}"]`).click();
    await soon(() => page.locator(".trail button").allInnerTexts()).toEqual([
      "File header",
      "Machine",
    ]);
    await soon(() => viewer.treeRow("Machine").getAttribute("aria-selected")).toBe("true");
    expect(await viewer.facts(".inspector")).toMatchObject({ Value: "0x8664", Meaning: "AMD64" });
    expect(await viewer.accessibilityFindings()).toEqual([]);
  });

  it("shows two files side by side, filters, and leads from an import to its export", async () => {
    const viewer = await view(form, folderOf(APP).paths);
    const { page } = viewer;
    await soon(() => page.getByRole("tab").allInnerTexts()).toEqual(Object.keys(APP));
    await viewer.panel("Imports");
    await viewer.button("Split view").click();
    expect(
      await page.getByRole("region").evaluateAll((all) => all.map((each) => each.ariaLabel)),
    ).toEqual(["Left pane, app.exe: Imports", "Right pane, alpha.dll: Overview"]);

    await viewer.pane(0).getByLabel("Filter").fill("ALPHA forw");
    await soon(async () => (await viewer.rows(0)).map((row) => row.slice(0, 2))).toEqual([
      ["Alpha.DLL", "forwarded"],
    ]);
    await viewer.pane(0).getByRole("link", { name: "forwarded" }).click();
    const chosen = (pane: number) =>
      viewer.pane(pane).locator(".row[aria-selected=true]").innerText();
    await soon(() => chosen(1)).toMatch(/forwarded\s+beta\.target/);
    expect(await viewer.accessibilityFindings()).toEqual([]);

    await viewer.pane(1).getByRole("link", { name: "beta.target" }).click();
    await soon(() => viewer.pane(0).getAttribute("aria-label")).toBe(
      "Left pane, beta.dll: Exports",
    );
    await soon(() => chosen(0)).toMatch(/target$/);
    await viewer.button("Back").click();
    await soon(() => viewer.pane(0).getByLabel("Filter").inputValue()).toBe("ALPHA forw");
  });

  it("previews a dialog and a menu, switches their language, and saves an icon", async () => {
    const viewer = await view(form, [SAMPLE]);
    const { page } = viewer;
    await viewer.panel("Resources");
    const download = page.waitForEvent("download");
    await viewer.button("Save").click();
    const saved = join(scratch(), (await download).suggestedFilename());
    await (await download).saveAs(saved);
    const extracted = join(scratch(), "wrestool.ico");
    tool("wrestool", ["-x", "--type=14", "-o", extracted, SAMPLE]);
    const icon = readFileSync(saved);
    expect(saved).toMatch(/\.ico$/);
    // wrestool adds some bytes at the end.
    expect(icon).toEqual(readFileSync(extracted).subarray(0, icon.length));
    expect(tool("icotool", ["--list", saved]).match(/--width=\d+/g)).toEqual([
      "--width=16",
      "--width=32",
      "--width=256",
    ]);
    const isOpaque = (canvas: HTMLCanvasElement) =>
      canvas.getContext("2d")?.getImageData(16, 16, 1, 1).data[3];
    expect(await page.getByRole("img", { name: "32 × 32" }).evaluate(isOpaque)).toBe(255);

    // hello.rc: a client area of 220 by 136 units, and DEFPUSHBUTTON "OK", 1, 108, 115, 50, 14.
    await page.getByLabel("Filter").fill("formal");
    const dialog = page.getByRole("img", { name: "Dialog Send a greeting" });
    const client = await dialog.locator(".client").boundingBox();
    const ok = await dialog.locator(".push.default", { hasText: "OK" }).boundingBox();
    const units = [
      ((ok.x - client.x) / client.width) * 220,
      ((ok.y - client.y) / client.height) * 136,
      (ok.width / client.width) * 220,
      (ok.height / client.height) * 136,
    ];
    expect(units.map(Math.round)).toEqual([108, 115, 50, 14]);
    expect(await dialog.locator(".radio").allTextContents()).toEqual(["Friendly", "Formal"]);
    expect(await viewer.accessibilityFindings()).toEqual([]);

    await page.getByLabel("Filter").fill("");
    await page.getByRole("option", { name: /^MENU/ }).click();
    await soon(() => page.locator(".menu-bar > span").allTextContents()).toEqual([
      "File",
      "View",
      "Help",
    ]);
    expect(await page.locator(".popup .disabled").textContent()).toBe("SaveCtrl+S202");
    await page.getByLabel("Language").selectOption({ label: "Chinese (China) · 2052" });
    await soon(() => page.locator(".menu-bar > span").first().textContent()).toBe("文件(F)");
  });

  it("shows what is left of a damaged file, and turns other files away", async () => {
    const { paths } = folderOf({
      "cut.exe": sample.subarray(0, sample.length - 3000),
      "a.zip": bytes("PK\x03\x04 and so on"),
    });
    const viewer = await view(form, [paths[0]]);
    const { page } = viewer;
    await soon(() => page.locator(".findings .tone-error").first().innerText()).toMatch(
      /truncated/,
    );
    await viewer.panel("Imports");
    const before = await viewer.rows();
    expect(before.map((row) => row[1])).toContain("ExitProcess");

    await viewer.choose("Open files…", paths[1]);
    await soon(() => page.getByRole("alert").innerText()).toMatch(
      /a\.zip\s+Not a Windows executable: it seems to be a ZIP archive/,
    );
    expect([await page.getByRole("tab").allInnerTexts(), await viewer.rows()]).toEqual([
      ["cut.exe"],
      before,
    ]);
    expect(await viewer.accessibilityFindings()).toEqual([]);
  });

  it("shows names that look like HTML as text", async () => {
    const tag = "<img src=x onerror=alert(1)>";
    const image = assemblePe({
      sections: [
        { name: "<script>", data: bytes(tag) },
        { name: "<h4>&lt;", data: bytes("x") },
      ],
    });
    const viewer = await view(form, folderOf({ [`${tag}\u202egnp.exe`]: image }).paths);
    expect(await viewer.page.getByRole("tab").innerText()).toBe(`${tag}‹U+202E›gnp.exe`);
    for (const panel of ["Overview", "Sections", "Strings", "Structures"]) {
      await viewer.panel(panel);
      if (panel === "Structures") await viewer.clickTree("Section table");
      const text = await viewer.pane().innerText();
      expect(text).toContain("<script>");
      expect(text).toContain("<h4>&lt;");
      expect(await viewer.page.locator("#app :is(script, h4, img)").count()).toBe(0);
    }
  });

  it("reaches the last byte of a file of 5 GB, and scrolls it a row at a time", async () => {
    const size = 5 * 2 ** 30;
    const [path] = folderOf({ "huge.exe": sample }).paths;
    truncateSync(path, size - 3);
    writeFileSync(path, "END", { flag: "a" });
    const viewer = await view(form, [path]);
    const { page } = viewer;
    await viewer.panel("Hex");
    await page.locator(".hex").evaluate((element) => element.scrollTo(0, element.scrollHeight));
    await soon(() => page.locator(".hex .letters").last().textContent()).toMatch(/END$/);
    await page.locator(".hex .byte").last().click();
    await soon(() => viewer.selectedBytes()).toEqual({ offset: size - 1, hex: "44" });
    await soon(() => page.locator(".trail").innerText()).toBe("Overlay");

    const top = async () =>
      Number.parseInt(await page.getByRole("rowheader").first().innerText(), 16);
    const before = await top();
    await page.mouse.wheel(0, -60);
    await soon(top).toBe(before - 3 * 16);
  });

  it("takes a folder, and lists it when it holds many executables", async () => {
    const many = Object.fromEntries(
      [..."abcdefghij"].map((name) => [`${name}.dll`, "deps-beta.dll"]),
    );
    const viewer = await view(form, [folderOf({ ...many, "notes.txt": bytes("notes") }).folder]);
    const { page } = viewer;
    await soon(() => page.getByRole("option").locator(".name").allInnerTexts()).toEqual(
      Object.keys(many),
    );
    expect(await viewer.accessibilityFindings()).toEqual([]);
    await page.keyboard.type("h.d");
    await page.keyboard.press("Enter");
    await soon(() => page.getByRole("tab").allInnerTexts()).toEqual(["h.dll"]);
  });

  it("says so when a file changes under it", async () => {
    const [path] = folderOf({ "app.exe": sample }).paths;
    const viewer = await view(form, [path]);
    writeFileSync(path, fixture("deps-app.exe"));
    await viewer.panel("Hex");
    await soon(() => viewer.pane().getByRole("alert").innerText()).toMatch(/^The file has changed/);
    // Chromium logs the server's refusal.
    const logged = viewer.faults.splice(0);
    expect(logged.filter((text) => !text.includes("409"))).toEqual([]);
  });
});

describe("the viewer", () => {
  it("gives the fingerprints that pefile and OpenSSL give, and a map that leads to the bytes", async () => {
    const path = corpusPath("rcedit/bin/rcedit.exe");
    const [imphash, richHash, entropy, offset] = pefile(
      path,
      "[pe.get_imphash(), pe.get_rich_header_hash(), pe.sections[0].entropy_H(pe.__data__[:]), pe.sections[1].PointerToRawData]",
    );
    const hash = (name: string) => createHash(name).update(readFileSync(path)).digest("hex");
    const viewer = await view("file", [path]);
    expect(await viewer.facts()).toMatchObject({
      imphash,
      "Rich hash": richHash,
      MD5: hash("md5"),
      "SHA-1": hash("sha1"),
      "SHA-256": hash("sha256"),
      Entropy: `${entropy.toFixed(3)} bits per byte`,
    });
    await viewer.page.getByRole("button", { name: /^\.rdata, In memory/ }).click();
    await soon(() => viewer.selectedBytes()).toMatchObject({ offset });
  });

  it("sorts, demangles and copies a table", async () => {
    const path = fixturePath("exports-gaps-forwarders.dll");
    const viewer = await view("file", [path]);
    const { page } = viewer;
    const exports: [number, string, number][] = pefile(
      path,
      "[[e.ordinal, (e.name or b'').decode(), e.address] for e in pe.DIRECTORY_ENTRY_EXPORT.symbols]",
    );
    await viewer.panel("Exports");
    for (const _ of ["ascending", "descending"])
      await page.getByRole("columnheader", { name: "Ordinal" }).click();
    const descending = exports.map(([ordinal]) => ordinal).sort((a, b) => b - a);
    await soon(async () => (await viewer.rows()).map(([ordinal]) => Number(ordinal))).toEqual(
      descending,
    );

    const [ordinal, mangled, rva] = exports.find(([, name]) => name.startsWith("?"));
    const identifier = /\w+/.exec(mangled)[0];
    await page.getByLabel("Demangle").check();
    await page.getByLabel("Filter").fill(`${identifier}( 0x${rva.toString(16)}`);
    await soon(async () => (await viewer.rows()).map((row) => Number(row[0]))).toEqual([ordinal]);
    await viewer.button("Copy").click();
    await soon(() => viewer.clipboard()).toMatch(
      new RegExp(`^Ordinal\tRVA\tName\tForwards to\n${ordinal}\t0x\\w+\t.*${identifier}\\(`),
    );
  });

  it("searches for text and bytes, and goes to addresses", async () => {
    const image = assemblePe({
      sections: [{ data: bytes("..needle..", utf16("NEEDLE")), virtualSize: 0x2000 }],
    });
    const viewer = await view("file", folderOf({ "a.exe": image }).paths);
    const { page } = viewer;
    await viewer.panel("Hex");
    await page.getByRole("searchbox").fill("Needle");
    for (const found of [
      { offset: 0x402, hex: "6E6565646C65" },
      { offset: 0x40a, hex: "4E004500450044004C004500" },
    ]) {
      await page.keyboard.press("Enter");
      await soon(() => viewer.selectedBytes()).toEqual(found);
    }
    await page.getByLabel("Search for").selectOption({ label: "Bytes" });
    await page.getByRole("searchbox").fill("50 ?? 00 00");
    await page.keyboard.press("Enter");
    await soon(() => viewer.selectedBytes()).toEqual({ offset: 0x40, hex: "50450000" });

    await viewer.goTo("VA", "0x401003");
    await soon(() => viewer.selectedBytes()).toEqual({ offset: 0x403, hex: "65" });
    await viewer.goTo("RVA", "2000");
    await soon(() => page.locator(".notices").innerText()).toContain(
      "0x2000 is in memory, but the file has no bytes for it.",
    );
  });

  it("has the structures of object files and .DBG files", async () => {
    const { paths } = folderOf({ "a.obj": "object-x64.obj", "a.dbg": SPECIMENS.dbg });
    const viewer = await view("file", paths);
    for (const [name, hex] of [
      ["a.obj", "6486"],
      ["a.dbg", "4449"],
    ]) {
      await viewer.tab(name);
      await viewer.panel("Structures");
      await viewer.clickTree("File header", name === "a.obj" ? "Machine" : "Signature");
      await soon(() => viewer.selectedBytes()).toEqual({ offset: 0, hex });
    }
  });

  it("can be used with the keyboard alone", async () => {
    const viewer = await view("file", []);
    const { page } = viewer;
    const press = async (...keys: string[]) => {
      for (const key of keys) {
        await page.keyboard.press(key);
        await viewer.settled();
      }
    };
    const tabTo = async (selector: string) => {
      for (
        let count = 0;
        count < 40 && (await page.locator(`${selector}:focus`).count()) === 0;
        count++
      )
        await page.keyboard.press("Tab");
    };
    await tabTo('button:has-text("Open the sample")');
    await press("Enter");
    await viewer.pane().waitFor();
    await tabTo("nav button");
    await press("ArrowDown", "Enter");
    await tabTo("[role=treegrid]");
    // Open the DOS header, step to the row after it, and back to its last field.
    await press("ArrowDown", "ArrowRight", ...Array(19).fill("ArrowDown"));
    await soon(() => viewer.selectedBytes()).toEqual({ offset: 0x3c, hex: hexAt(0x3c, 4) });
    await press("Enter");
    await soon(() => page.locator(".trail button").allInnerTexts()).toEqual([
      "PE signature",
      "Signature",
    ]);
    await press("Tab", "Shift+ArrowRight", "Control+c");
    await soon(() => viewer.clipboard()).toBe("50 45");
    await press("\\", "F6");
    expect(await page.locator(".pane").count()).toBe(2);
    await tabTo("[role=tab]");
    await press("Delete");
    await viewer.button("Open the sample").waitFor();
  });
});
