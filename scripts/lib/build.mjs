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
  buildWasm(["depthlab"], options);
  say("Compiling the npm package");
  const folder = join(root, "js/dist");
  rmSync(folder, { recursive: true, force: true });
  for (const name of ["depthlab.js", "depthlab.d.ts", "depthlab_bg.wasm"]) {
    cpSync(join(MODULES_FOLDER, name), join(folder, "wasm", name));
  }
  runTool("tsc", ["--project", "js"]);
  // The small entry is one bundle, so of its declarations only the entry's own are kept.
  runTool("tsc", ["--project", "js/decode"]);
  rmSync(join(folder, "decode"), { recursive: true });
  runTool("vite", ["build", "js"]);
}
