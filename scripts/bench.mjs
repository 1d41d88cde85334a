// npm run bench [-- --scene FOLDER] [--full] [PART...]: speed, size and memory, natively and in Chromium.
// Only `--full` adds what takes minutes: wasm-opt, a build without SIMD, and AVIF at its highest effort.
import { cpSync, existsSync, rmSync } from "node:fs";
import { cpus } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { buildSite } from "./lib/build.mjs";
import { ensureChromium } from "./lib/install.mjs";
import { exe, fail, root, run, say, targetFolder } from "./lib/shell.mjs";
import { buildWasm } from "./lib/wasm.mjs";

/** Each is a module of bench/, whose `run` returns the rows of a table. */
const PARTS = {
  rivals: "contour against AVIF and JPEG XL: ratios are theirs over ours, at equal PSNR",
  frames: "The renderer",
  codecs: "Every codec, natively and in wasm",
  scaling: "From 0.4 to 4 megapixels",
  video: "contour on 640×480 video, in wasm",
  links: "Links that are fitted to a length",
  page: "The page",
};
/** Where the scene is put for both builds to read. */
const SCENE = "target/bench/scene";

const options = { full: { type: "boolean" }, scene: { type: "string" } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const parts = positionals.length > 0 ? positionals : Object.keys(PARTS);
const unknown = parts.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) fail(`There is no "${unknown}" benchmark. Choose from: ${Object.keys(PARTS).join(", ")}.`);
// npm runs scripts in the project's root, and says where it was called.
const folder = values.scene && resolve(process.env.INIT_CWD ?? "", values.scene);
if (folder && !existsSync(folder)) fail(`There is no folder ${folder}. Name one that holds a scene.`);

ensureChromium();
buildSite({ quick: !values.full });
if (values.full && parts.includes("frames")) buildWasm(["scalar"]);
// Built together, they share one build of the library.
run("cargo", ["build", "--release", "--bin=depthlab", "--bench=codecs", "--example=link_gain"]);
rmSync(join(root, "target/bench"), { recursive: true, force: true });
if (folder) cpSync(folder, join(root, SCENE), { recursive: true });
else run(join(targetFolder, `release/depthlab${exe}`), ["export", "still-life", "-o", SCENE]);

// These need the packages and the modules that the lines above provide.
const { withChromium } = await import("../bench/chromium.mjs");
await withChromium(async (chromium) => {
  say(`Chromium ${chromium.browser.version()}, ${cpus().length} cores of ${cpus()[0].model}`);
  for (const name of parts) {
    say(PARTS[name]);
    console.table(await (await import(`../bench/${name}.mjs`)).run(chromium, SCENE, values.full));
  }
});
