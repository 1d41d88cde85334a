// npm run bench [-- --quick] [--scene FOLDER] [frames] [codecs]: speed and memory, natively and in Chromium.
import { cpSync, rmSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { ensureChromium } from "./lib/install.mjs";
import { root, run, say } from "./lib/shell.mjs";
import { buildWasm } from "./lib/wasm.mjs";

/** Where the scene is put for both builds to read. */
const SCENE = "target/bench-scene";

const options = { quick: { type: "boolean" }, scene: { type: "string" } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
ensureChromium();
buildWasm(["depthlab"], { quick: values.quick });
rmSync(join(root, SCENE), { recursive: true, force: true });
if (values.scene) cpSync(values.scene, join(root, SCENE), { recursive: true });
else run("cargo", ["run", "-q", "--release", "--", "export", "still-life", "-o", SCENE]);

// These need the packages and the module that the lines above provide.
const { withChromium } = await import("../bench/chromium.mjs");
const { codecs } = await import("../bench/codecs.mjs");
await withChromium(async (inWorker, version) => {
  say(`Chromium ${version}, one core of ${cpus()[0].model}`);
  const parts = { frames: () => inWorker("frame-time"), codecs: () => codecs(inWorker, SCENE) };
  for (const [name, part] of Object.entries(parts)) {
    if (positionals.length === 0 || positionals.includes(name)) console.table(await part());
  }
});
