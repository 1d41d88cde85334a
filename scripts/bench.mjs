// npm run bench [-- --quick]: the renderer's frame time in Chromium.
import { buildWasm } from "./lib/build.mjs";
import { ensureChromium } from "./lib/install.mjs";
import { run } from "./lib/shell.mjs";

ensureChromium();
buildWasm({ quick: process.argv.includes("--quick") });
run(process.execPath, ["bench/frame-time.mjs"]);
