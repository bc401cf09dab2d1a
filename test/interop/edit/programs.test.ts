/** Real programs under Wine, after an edit of icon, version and manifest. */
import { copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { memorySource } from "../../../src/bytes/source.js";
import { readUninstallerPatches } from "../../../src/edit/payloads/nsis/data.js";
import { parse } from "../../../src/index.js";
import { bytes, repeated } from "../../support/assemble.js";
import { corpusPath, NODE_EXE } from "../../support/corpus.js";
import { ROOT, scratch } from "../../support/files.js";
import { pngFile, pngHeader } from "../../support/resource-file.js";
import { CLI, pekit, tool } from "../../support/run.js";
import { buildBcryptPrimitives, WINE_ENV, windowsPath, wine } from "../../support/wine.js";

const cwd = scratch();
const path = (name: string) => join(cwd, name);
const SEVEN_ZIP = corpusPath("7zip-bin/win/x64/7za.exe");
const NSIS_ICONS = "/usr/share/nsis/Contrib/Graphics/Icons";

writeFileSync(
  path("logo.png"),
  pngFile(pngHeader(256, 256), repeated(bytes([0], repeated(bytes([9, 99, 199, 255]), 256)), 256)),
);
writeFileSync(
  path("app.manifest"),
  '\ufeff<?xml version="1.0" encoding="UTF-8"?>\r\n<assembly xmlns="urn:schemas-microsoft-com:asm.v1" manifestVersion="1.0">\r\n<compatibility xmlns="urn:schemas-microsoft-com:compatibility.v1"><application><supportedOS Id="{8e0f7a12-bfb3-4fe8-b9a5-48fd50a15a9a}"/></application></compatibility></assembly>',
);
writeFileSync(path("text.txt"), "packed text");

function edit(input: string, output: string) {
  const changes = [
    "-si",
    "logo.png",
    "-sfv",
    "7.8.9",
    "-svs",
    "ProductName",
    `new ${output}`,
    "-am",
    "app.manifest",
  ];
  const result = pekit(["edit", input, ...changes, "-o", output], { cwd });
  expect(result.status, result.stderr).toBe(0);
  const read = wine(
    [corpusPath("rcedit/bin/rcedit-x64.exe"), output, "--get-version-string", "ProductName"],
    { cwd },
  );
  expect(read).toMatchObject({ status: 0, stdout: `new ${output}` });
  return result;
}

const runs = (...args: string[]) => {
  const { status, stdout, stderr } = wine(args, { cwd });
  expect(status, stderr).toBe(0);
  return stdout.trim();
};

test("node.exe runs, edits a file in place with pekit, and can be signed again", () => {
  expect(edit(NODE_EXE, "node.exe").stderr).toContain("removes its signature");
  copyFileSync(SEVEN_ZIP, path("größe.exe"));
  pekit(["edit", SEVEN_ZIP, "-si", "logo.png", "-sfv", "3", "-o", "expected.exe"], { cwd });
  runs("node.exe", windowsPath(CLI), "edit", "größe.exe", "-si", "logo.png", "-sfv", "3");
  expect(readFileSync(path("größe.exe")).equals(readFileSync(path("expected.exe")))).toBe(true);
  expect(readdirSync(cwd).filter((name) => name.endsWith(".tmp"))).toEqual([]);

  const request =
    "req -x509 -newkey rsa:2048 -nodes -subj /CN=pekit -addext extendedKeyUsage=codeSigning";
  tool("openssl", [...request.split(" "), "-keyout", "key.pem", "-out", "cert.pem"], { cwd });
  tool(
    "osslsigncode",
    ["sign", "-certs", "cert.pem", "-key", "key.pem", "-in", "node.exe", "-out", "signed.exe"],
    { cwd },
  );
  const verdict = tool(
    "osslsigncode",
    ["verify", "-ignore-cdp", "-CAfile", "cert.pem", "-in", "signed.exe"],
    { cwd },
  );
  expect(verdict).toContain("Signature verification: ok");
});

test("a Node single executable", () => {
  writeFileSync(path("main.js"), 'console.log("single", require("node:sea").isSea())');
  writeFileSync(path("sea.json"), JSON.stringify({ main: "main.js", output: "sea.blob" }));
  runs(NODE_EXE, "--experimental-sea-config", "sea.json");
  pekit(["edit", NODE_EXE, "--remove-signature", "-o", "host.exe"], { cwd });
  const fuse = ["--sentinel-fuse", "NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2"];
  tool(
    process.execPath,
    [
      join(ROOT, "node_modules/postject/dist/cli.js"),
      "host.exe",
      "NODE_SEA_BLOB",
      "sea.blob",
      ...fuse,
    ],
    { cwd },
  );
  edit("host.exe", "single.exe");
  expect(runs("single.exe")).toBe("single true");
});

test("esbuild.exe, which is a Go program", () => {
  edit(corpusPath("esbuild-win32-x64/esbuild.exe"), "esbuild.exe");
  buildBcryptPrimitives(join(WINE_ENV.WINEPREFIX, "drive_c/windows/system32"));
  writeFileSync(path("input.ts"), "let answer: number = 40 + 2");
  expect(runs("esbuild.exe", "input.ts", "--minify")).toBe("let answer=42;");
});

test("7za.exe", () => {
  edit(SEVEN_ZIP, "7za.exe");
  runs("7za.exe", "a", "made.7z", "text.txt");
  expect(tool("7z", ["x", "-so", "made.7z"], { cwd })).toBe("packed text");
});

test("a MinGW program with symbols, which finds its new resources", () => {
  writeFileSync(
    path("own.c"),
    `#include <stdio.h>
     #include <windows.h>
     int main(void) {
       ICONINFO icon;
       BITMAP bitmap;
       GetIconInfo(LoadImage(GetModuleHandle(0), MAKEINTRESOURCE(1), IMAGE_ICON, 48, 48, 0), &icon);
       GetObject(icon.hbmColor, sizeof bitmap, &bitmap);
       HDC screen = CreateCompatibleDC(0);
       SelectObject(screen, icon.hbmColor);
       printf("%ld %06lx", bitmap.bmWidth, GetPixel(screen, 20, 20));
     }`,
  );
  tool("x86_64-w64-mingw32-gcc", ["-g", "own.c", "-lgdi32", "-o", "plain.exe"], { cwd });
  edit("plain.exe", "mingw.exe");
  expect(runs("mingw.exe")).toBe("48 c76309");
  const symbols = (name: string) => tool("x86_64-w64-mingw32-nm", ["-l", name], { cwd });
  expect(symbols("mingw.exe")).toBe(symbols("plain.exe"));
});

test("a .NET assembly, under Mono", () => {
  writeFileSync(
    path("Managed.cs"),
    `class Program { static void Main() {
       var path = typeof(Program).Assembly.Location;
       System.Console.Write("managed " + System.IO.Path.GetFileName(path));
     } }`,
  );
  tool("mcs", ["Managed.cs"], { cwd });
  edit("Managed.exe", "net.exe");
  expect(tool("mono", ["net.exe"], { cwd })).toBe("managed net.exe");
});

describe("an installer made by makensis", () => {
  function makensis(name: string, compression: string) {
    const script = `Target amd64-unicode
      ${compression}
      OutFile ${name}
      SilentInstall silent
      SilentUnInstall silent
      RequestExecutionLevel user
      Icon ${NSIS_ICONS}/modern-install.ico
      UninstallIcon ${NSIS_ICONS}/orange-uninstall.ico
      Section
        SetOutPath $EXEDIR\\installed
        File text.txt
        File ${SEVEN_ZIP}
        WriteUninstaller $EXEDIR\\installed\\uninstall.exe
      SectionEnd
      Section Uninstall
        Delete $INSTDIR\\text.txt
      SectionEnd`;
    writeFileSync(path("setup.nsi"), script);
    tool("makensis", ["setup.nsi"], { cwd });
  }

  test("installs, and its uninstaller uninstalls", () => {
    makensis("plain-setup.exe", "SetCompressor /SOLID lzma");
    edit("plain-setup.exe", "setup.exe");
    runs("setup.exe", "/S");
    expect(readFileSync(path("installed/text.txt"), "utf8")).toBe("packed text");
    runs("installed/uninstall.exe", "/S", `_?=${windowsPath(path("installed"))}`);
    expect(existsSync(path("installed/text.txt"))).toBe(false);
  });

  const methods = ["zlib", "bzip2", "lzma"].flatMap((name) => [name, `/SOLID ${name}`]);
  test.each(["SetCompress off", ...methods.map((method) => `SetCompressor ${method}`)])(
    "gives up its uninstaller's icons: %s",
    (compression) => {
      makensis("probe.exe", compression);
      const installer = readFileSync(path("probe.exe"));
      const patches = readUninstallerPatches(
        memorySource(installer),
        parse(installer).overlay.offset,
      );
      const icon = readFileSync(`${NSIS_ICONS}/orange-uninstall.ico`);
      // The group comes first, and then each image.
      expect(patches.slice(1).filter((patch) => icon.includes(patch.bytes))).toHaveLength(
        icon.readUInt16LE(4),
      );
    },
  );
});

describe("an archive after the image", () => {
  const attach = (archive: string, name: string) =>
    writeFileSync(
      path(name),
      Buffer.concat([readFileSync(SEVEN_ZIP), readFileSync(path(archive))]),
    );
  const change = (name: string) =>
    expect(pekit(["edit", name, "-si", "logo.png"], { cwd })).toMatchObject({
      status: 0,
      stderr: "",
    });

  test("7-Zip", () => {
    tool("7z", ["a", "tail.7z", "text.txt"], { cwd });
    attach("tail.7z", "sfx7.exe");
    change("sfx7.exe");
    expect(tool("7z", ["x", "-so", "-t7z", "sfx7.exe"], { cwd })).toBe("packed text");
  });

  test("ZIP, with offsets from the file's start", () => {
    tool("zip", ["tail.zip", "text.txt", "logo.png"], { cwd });
    attach("tail.zip", "sfx.exe");
    tool("zip", ["-A", "sfx.exe"], { cwd });
    change("sfx.exe");
    // unzip exits with 1 if it has to correct the offsets.
    expect(tool("unzip", ["-p", "sfx.exe", "text.txt"], { cwd })).toBe("packed text");
  });

  test("ZIP64, with offsets from the file's start", () => {
    copyFileSync(SEVEN_ZIP, path("sfx64.exe"));
    const script =
      "import zipfile as z; z.ZIP64_LIMIT = 4; f = z.ZipFile('sfx64.exe', 'a'); f.write('text.txt'); f.close()";
    tool("/usr/bin/python3", ["-c", script], { cwd });
    change("sfx64.exe");
    expect(tool("unzip", ["-p", "sfx64.exe", "text.txt"], { cwd })).toBe("packed text");
  });
});

test("a rebased program and its DLL run at their new addresses", () => {
  writeFileSync(
    path("lib.c"),
    'static const char *volatile word = "moved"; __declspec(dllexport) const char *get(void) { return word; }',
  );
  writeFileSync(
    path("app.c"),
    `#include <stdio.h>
     #include <windows.h>
     const char *get(void);
     int main(void) { printf("%s %p %p", get(), GetModuleHandle(0), GetModuleHandle("lib.dll")); }`,
  );
  const gcc = (...args: string[]) =>
    tool("x86_64-w64-mingw32-gcc", [...args, "-Wl,--disable-dynamicbase,--enable-reloc-section"], {
      cwd,
    });
  gcc("-shared", "lib.c", "-o", "lib.dll");
  gcc("app.c", "lib.dll", "-o", "app.exe");
  const map = pekit(["rebase", "-b", "0x555500000", "--json", "app.exe", "lib.dll"], { cwd });
  const second = JSON.parse(map.stdout.split("\n")[1]).newBase.slice(2);
  expect(runs("app.exe").toLowerCase()).toBe(`moved 0000000555500000 ${second.padStart(16, "0")}`);
});
