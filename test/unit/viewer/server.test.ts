import { readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { type IncomingHttpHeaders, type RequestOptions, request } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { servedFromDisk, servedFromMemory } from "../../../src/node/viewer-files.js";
import { serveViewer, type ViewerServer } from "../../../src/node/viewer-server.js";
import { scratch } from "../../support/files.js";

const folder = scratch();
const [digits, changing, huge] = ["digits", "changing", "huge"].map((name) => join(folder, name));
const PAGE = `<html lang="en"><meta content="default-src 'none'; connect-src 'none'">`;
let server: ViewerServer;
let base: string;

beforeAll(async () => {
  for (const path of [digits, changing, huge, join(folder, "unnamed")])
    writeFileSync(path, "0123456789");
  truncateSync(huge, 2 ** 32 + 10);
  const files = [
    ...[digits, changing, huge].map(servedFromDisk),
    servedFromMemory("stdin", readFileSync(digits)),
  ];
  server = await serveViewer(PAGE, files, 0);
  base = new URL(server.url).pathname;
});
afterAll(() => server.close());

/** Sends the path as it is; fetch would tidy it first. */
function ask(path: string, options: RequestOptions = {}) {
  return new Promise<{ status?: number; headers: IncomingHttpHeaders; body: string }>(
    (resolve, reject) => {
      request(server.url, { path, ...options }, async (response) => {
        const body = Buffer.concat(await response.toArray()).toString();
        resolve({ status: response.statusCode, headers: response.headers, body });
      })
        .on("error", reject)
        .end();
    },
  );
}

describe("the viewer's server", () => {
  it("is at a loopback address with a token of 128 bits that is new each time", async () => {
    const other = await serveViewer(PAGE, [], 0);
    await other.close();
    expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/[\da-f]{32}\/$/);
    expect(new URL(other.url).pathname).not.toBe(base);
  });

  it("lets the page reach this server, and no page frame it", async () => {
    const { body, headers } = await ask(base);
    expect(body).toBe(
      `<html data-served lang="en"><meta content="default-src 'none'; connect-src 'self'">`,
    );
    expect(headers).toMatchObject({
      "content-security-policy": "frame-ancestors 'none'",
      "referrer-policy": "no-referrer",
      "x-content-type-options": "nosniff",
    });
    expect(headers).not.toHaveProperty("access-control-allow-origin");
    expect(await ask(base.slice(0, -1))).toMatchObject({
      status: 308,
      headers: { location: base },
    });
  });

  it("refuses a request without the token", async () => {
    for (const path of [
      "/",
      "/files",
      "/files/0",
      `/${"0".repeat(32)}/files/0`,
      `${base.slice(0, -2)}/files/0`,
      `/x${base}`,
    ])
      expect([path, (await ask(path)).status]).toEqual([path, 403]);
  });

  it.each([
    ["localhost:8080", 200],
    ["127.0.0.1", 200],
    ["example.invalid", 403],
    ["localhost.example.invalid", 403],
    ["127.0.0.1.example.invalid:80", 403],
  ])("answers the Host header %s with %i", async (host, status) => {
    expect((await ask(`${base}files/0`, { headers: { host } })).status).toBe(status);
  });

  it("serves only the files that were named, and only to read", async () => {
    for (const route of [
      "files/4",
      "files/-1",
      "files/length",
      "unnamed",
      "files/../unnamed",
      `files/${digits}`,
    ])
      expect([route, (await ask(base + route)).status]).toEqual([route, 404]);
    expect((await ask(`${base}files/0`, { method: "PUT" })).status).toBe(405);
  });

  // RFC 9110, section 14.
  it.each([
    ["bytes=2-4", 206, "234", "bytes 2-4/10"],
    ["bytes=7-", 206, "789", "bytes 7-9/10"],
    ["bytes=-2", 206, "89", "bytes 8-9/10"],
    ["bytes=-20", 206, "0123456789", "bytes 0-9/10"],
    ["bytes=8-99", 206, "89", "bytes 8-9/10"],
    ["bytes=10-", 416, expect.any(String), "bytes */10"],
    ["bytes=-0", 416, expect.any(String), "bytes */10"],
    ["bytes=4-2", 200, "0123456789", undefined],
    ["lines=1-2", 200, "0123456789", undefined],
  ])("answers the range %s with %i", async (range, status, body, span) => {
    for (const index of [0, 3]) {
      const answer = await ask(`${base}files/${index}`, { headers: { range } });
      expect([answer.status, answer.body, answer.headers["content-range"]]).toEqual([
        status,
        body,
        span,
      ]);
    }
  });

  it("serves a range beyond 4 GB, and a size without the bytes", async () => {
    const { body } = await ask(`${base}files/2`, { headers: { range: "bytes=4294967304-" } });
    expect(body).toBe("\0\0");
    const { headers } = await ask(`${base}files/2`, { method: "HEAD" });
    expect(headers["content-length"]).toBe("4294967306");
  });

  it("never mixes two versions of a file, and says when one has gone", async () => {
    const list = async () => JSON.parse((await ask(`${base}files`)).body)[1];
    const before = await list();
    writeFileSync(changing, "rebuilt");
    expect(await ask(base + before.url)).toMatchObject({
      status: 409,
      body: expect.stringContaining("changed on disk"),
    });
    const after = await list();
    expect([after.size, (await ask(base + after.url)).body]).toEqual([7, "rebuilt"]);
    rmSync(changing);
    expect(await ask(base + after.url)).toMatchObject({
      status: 410,
      body: "no such file or folder",
    });
    expect(await list()).toEqual({ path: changing, error: "no such file or folder" });
  });

  it("says that a port is taken", async () => {
    const { port } = new URL(server.url);
    await expect(serveViewer(PAGE, [], Number(port))).rejects.toThrow(
      `cannot listen on port ${port}: it is in use`,
    );
  });
});
