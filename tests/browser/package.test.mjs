// The npm package, packed and installed in a folder of its own: in Node, in Chromium, and under tsc.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { pathToFileURL } from "node:url";
import * as vite from "vite";
import { root } from "../../scripts/lib/shell.mjs";
import { depthlab, discOnSlope, launch, pgm, serve } from "./harness.mjs";
import { HEIGHT, ownScene, WIDTH } from "./sharing.mjs";

const FOLDER = "target/package-test";
const inFolder = (...path) => join(root, FOLDER, ...path);
const run = (program, ...args) =>
  execFileSync(program, args, { cwd: inFolder(), encoding: "utf8", stdio: "pipe" });
const installed = () => import(pathToFileURL(inFolder("node_modules/depthlab/js/dist/index.js")));

before(() => {
  rmSync(inFolder(), { recursive: true, force: true });
  // Packed from a copy without the scripts, which would build the module again.
  const manifest = JSON.parse(readFileSync(join(root, "package.json")));
  cpSync(join(root, "js"), inFolder("source/js"), { recursive: true });
  writeFileSync(inFolder("source/package.json"), JSON.stringify({ ...manifest, scripts: {} }));
  writeFileSync(inFolder("package.json"), "{}");
  run("npm", "install", "--offline", "--no-audit", run("npm", "pack", "./source").trim());
  cpSync(join(root, "examples/js"), inFolder(), { recursive: true });
  mkdirSync(inFolder("scene"));
  for (const { name, buffer } of ownScene()) writeFileSync(inFolder("scene", name), buffer);
});
after(() => rmSync(inFolder(), { recursive: true }));

test("the Node example encodes, decodes and renders", () => {
  assert.equal(run(process.execPath, "node.mjs", "scene", "a.dlab"), `${WIDTH}×${HEIGHT} at 0\n`);
  assert.match(depthlab("info", inFolder("a.dlab")), /contour/);
  assert.ok(new Set(readFileSync(inFolder("a.dlab.ppm"))).size > 50);
});

test("a rig is rendered by a camera's name, or its description", async () => {
  const { encode, render } = await installed();
  const camera = (x) => {
    const transform_matrix = [
      [1, 0, 0, x],
      [0, 1, 0, 0],
      [0, 0, 1, 0],
    ];
    return { w: 40, h: 30, fl_x: 50, fl_y: 50, cx: 20, cy: 15, transform_matrix };
  };
  const frames = [0, 0.2].map((x, at) => ({ ...camera(x), depth_file_path: `depth${at}.pgm` }));
  const { bytes } = await encode({
    "transforms.json": Buffer.from(JSON.stringify({ frames })),
    "depth0.pgm": pgm(40, 30, (x, y) => (Math.hypot(x - 20, y - 15) < 8 ? 1000 : 2000), 65535),
  });
  const named = await render(bytes, { camera: "depth1" });
  assert.deepEqual(named, await render(bytes, { camera: camera(0.2) }));
  assert.notDeepEqual(named, await render(bytes, { camera: "depth0" }));
  assert.equal((await render(bytes, { camera: { ...camera(0), w: 7 } })).rgba.length, 4 * 7 * 30);
  await assert.rejects(render(bytes, { camera: "other" }), /depth0, depth1/);
});

test("the recording example plays back what it recorded", () => {
  assert.match(run(process.execPath, "record.mjs", "b.dlab"), /^30 of 30 frames came back exactly/);
});

test("floats in memory come back exactly, and an unknown codec is named", async () => {
  const { decode, encode } = await installed();
  const values = Float32Array.of(0.5, Number.NaN, 1.25, 3, 2, 1e-3);
  const [map] = await decode((await encode({ width: 3, height: 2, values }, { target: "lossless" })).bytes);
  assert.deepEqual([map.width, map.values], [3, Float64Array.from(values)]);
  await assert.rejects(encode({ width: 3, height: 2, values }, { codec: "x" }), /no codec "x"/);
});

test("programs written for earlier releases compile and run, and a wrong target does not compile", () => {
  const programs = ["api", "recordings-and-rigs"];
  for (const name of programs) cpSync(join(root, `tests/released/${name}.mts`), inFolder(`${name}.mts`));
  const wrong = `// @ts-expect-error\nexport const target: import("depthlab").EncodeOptions["target"] = "best";`;
  writeFileSync(inFolder("wrong.mts"), wrong);
  const config = { compilerOptions: { strict: true, module: "nodenext", types: [] }, include: ["*.mts"] };
  writeFileSync(inFolder("tsconfig.json"), JSON.stringify(config));
  run(process.execPath, join(root, "node_modules/typescript/bin/tsc"));
  for (const name of programs) run(process.execPath, `${name}.mjs`);
});

test("in Chromium it renders as in Node, and the three.js example shows the relief", async (t) => {
  cpSync(join(root, "node_modules/three/build"), inFolder("node_modules/three/build"), { recursive: true });
  const [server, browser] = [await serve(FOLDER), await launch("--enable-unsafe-swiftshader")];
  t.after(() => Promise.all([browser.close(), server.close()]));
  const page = await browser.newPage();
  await page.goto(`${server.url}three.html`);

  const [bytes, rgba] = await page.evaluate(
    async (names) => {
      const { encode, render } = await import("./node_modules/depthlab/js/dist/index.js");
      const read = async (name) => [name, await (await fetch(`scene/${name}`)).arrayBuffer()];
      const { bytes } = await encode(Object.fromEntries(await Promise.all(names.map(read))));
      return [bytes, (await render(bytes, { x: 0.5 })).rgba];
    },
    ownScene().map(({ name }) => name),
  );
  const { encode, render } = await installed();
  assert.deepEqual(rgba, (await render(bytes, { x: 0.5 })).rgba);

  const shown = async (file, size) => {
    await page.locator("input").setInputFiles({ name: "a.dlab", buffer: Buffer.from(file), mimeType: "" });
    await page.locator("output", { hasText: size }).waitFor();
    return page.locator("canvas").screenshot();
  };
  const bare = async (width, height, sample) => (await encode(pgm(width, height, sample))).bytes;
  const flat = await shown(await bare(60, 40, () => 9), "60×40");
  assert.notDeepEqual(await shown(await bare(90, 60, discOnSlope), "90×60"), flat);
  assert.notDeepEqual(await shown(bytes, `${WIDTH}×${HEIGHT}`), flat);
});

test("it works under Vite's development server and in its bundle, and says so where the module is lost", async (t) => {
  const program = `
    import { encode } from "depthlab";
    import { decode } from "depthlab/decode";
    const samples = { width: 2, height: 1, values: Uint8Array.of(7, 9) };
    window.result = encode(samples, { target: "lossless" }).then(({ bytes }) => decode(bytes))
      .then(([map]) => map.values.join(), (error) => error.message);`;
  writeFileSync(inFolder("index.html"), `<script type="module">${program}</script>`);
  const options = {
    root: inFolder(),
    base: "./",
    configFile: false,
    logLevel: "error",
    optimizeDeps: { entries: "index.html" },
  };
  await vite.build(options);
  const development = await (await vite.createServer({ ...options, server: { host: "127.0.0.1" } })).listen();
  const [server, browser] = [await serve(`${FOLDER}/dist`), await launch()];
  t.after(() => Promise.all([browser.close(), server.close(), development.close()]));
  const page = await browser.newPage();
  const result = (url) => page.goto(url).then(() => page.evaluate(() => window.result));
  assert.equal(await result(development.resolvedUrls.local[0]), "7,9");
  assert.equal(await result(server.url), "7,9");
  await page.route(/\.wasm$/, (route) => route.fulfill({ contentType: "text/html", body: "" }));
  assert.match(await result(server.url), /optimizeDeps/);
});
