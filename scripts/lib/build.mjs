// What is shipped: the site in dist/, and the npm package in js/dist/.
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { root, runTool, say } from "./shell.mjs";
import { buildWasm, MODULES_FOLDER } from "./wasm.mjs";

export function buildSite(options) {
  buildWasm(["depthlab", "first"], options);
  say("Bundling the page");
  runTool("vite", ["build"]);
}

export function buildPackage(options) {
  buildWasm(["depthlab", "decoder"], options);
  say("Compiling the npm package");
  const folder = join(root, "js/dist");
  rmSync(folder, { recursive: true, force: true });
  const bundled = ["decoder.js", "decoder.d.ts"];
  for (const name of ["depthlab.js", "depthlab.d.ts", "depthlab_bg.wasm", ...bundled]) {
    cpSync(join(MODULES_FOLDER, name), join(folder, "wasm", name));
  }
  runTool("tsc", ["--project", "js"]);
  runTool("vite", ["build", "js"]);
  for (const name of bundled) rmSync(join(folder, "wasm", name));
}
