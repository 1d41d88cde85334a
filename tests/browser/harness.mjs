// A static server, Chromium and the command line, for the tests and the benchmark.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { chromium } from "playwright-core";
import { findChromium } from "../../scripts/lib/install.mjs";
import { exe, root, targetFolder } from "../../scripts/lib/shell.mjs";
import * as core from "../../target/pkg/depthlab.js";

const TYPES = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".mjs": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/** Serving below the top proves that the site uses only relative addresses. */
const SUB_PATH = "/some/sub-path/";

/** Serves one of the project's folders on a free port of this machine. */
export async function serve(folder, headers = {}) {
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url, "http://localhost");
    const path = join(root, folder, pathname.slice(SUB_PATH.length) || "index.html");
    const body = pathname.startsWith(SUB_PATH) && (await readFile(path).catch(() => undefined));
    response.writeHead(body ? 200 : 404, {
      ...headers,
      "Content-Type": TYPES[extname(path)] ?? "text/plain",
    });
    response.end(body || "Not found");
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  return {
    url: `http://127.0.0.1:${server.address().port}${SUB_PATH}`,
    close: () => server.close().closeAllConnections(),
  };
}

/** What a host that compresses would send for `paths` of one of the project's folders. */
export function gzippedBytes(folder, paths) {
  const size = (path) => gzipSync(readFileSync(join(root, folder, path || "index.html"))).length;
  return [...paths].reduce((sum, path) => sum + size(path), 0);
}

export function launch(...flags) {
  return chromium.launch({
    executablePath: findChromium(),
    args: ["--disable-gpu", "--disable-quic", ...flags],
  });
}

/** Runs the native build, which `cargo build` must have made. */
export function depthlab(...args) {
  const program = join(targetFolder, `debug/depthlab${exe}`);
  return execFileSync(program, args, { encoding: "utf8", stdio: "pipe" });
}

/** The page's wasm module, in this process. */
export function loadCore() {
  core.initSync({ module: readFileSync(join(root, "target/pkg/depthlab_bg.wasm")) });
  return core;
}

/** A binary PGM file of `sample(x, y)`. */
export function pgm(width, height, sample, peak = 255) {
  const size = peak > 255 ? 2 : 1;
  const body = Buffer.alloc(width * height * size);
  for (let at = 0; at < width * height; at++) {
    body.writeUIntBE(sample(at % width, Math.floor(at / width)), at * size, size);
  }
  return Buffer.concat([Buffer.from(`P5\n${width} ${height}\n${peak}\n`), body]);
}

/** A disc before a slope, from 20 to 220. */
export function discOnSlope(x, y) {
  return Math.hypot(x - 40, y - 30) < 18 ? 220 : 20 + (y % 150) + ((x >> 3) % 30);
}

/** A file as Playwright takes it for a file chooser. */
export function upload(name, buffer) {
  return { name, buffer, mimeType: "application/octet-stream" };
}
