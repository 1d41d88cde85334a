// "Compare all", and the rivals.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { avif } from "../../www/src/rivals/coders.js";
import { depthlab, discOnSlope, loadCore, pgm, upload } from "./harness.mjs";
import { download, scratch } from "./sharing.mjs";
import { site } from "./visitor.mjs";

const visit = site();
const { codecs } = loadCore().catalogue();
const MAP = pgm(96, 64, discOnSlope);

async function withMap(t, name, map = MAP, width = 96) {
  const visitor = await visit(t);
  await visitor.open([upload(name, map)]);
  await visitor.opened(width);
  return visitor;
}

async function compare({ page }) {
  await page.getByRole("button", { name: "Compare all" }).click();
  return page.getByRole("dialog", { name: "Compare all" });
}

async function saved({ page }, kind) {
  return (await download(page, `Save ${kind}`)).bytes.toString();
}

/** The rows of a table without quoted cells, by the names in its first. */
function parse(csv) {
  const [names, ...rows] = csv
    .trim()
    .split("\r\n")
    .map((line) => line.split(","));
  return rows.map((row) => Object.fromEntries(names.map((name, at) => [name, row[at]])));
}

/** The text of what `selector` finds in `svg`, by the browser's XML parser. */
function textsIn({ page }, svg, selector) {
  const find = ([source, wanted]) =>
    [...new DOMParser().parseFromString(source, "image/svg+xml").querySelectorAll(wanted)].map(
      (element) => element.textContent,
    );
  return page.evaluate(find, [svg, selector]);
}

test("a sweep gives the command line's figures, and a point loads its file", async (t) => {
  const visitor = await withMap(t, "=1+1.png");
  const dialog = await compare(visitor);
  await dialog.getByLabel("Sizes").selectOption("0.2 to 3.2 bpp");
  await dialog.getByText(new RegExp(`^${5 * (codecs.length + 2)} files`)).waitFor();
  const rows = parse(await saved(visitor, "CSV"));
  assert.deepEqual([...new Set(rows.map(({ scene }) => scene))], ["'=1+1.png"]);
  for (const rival of ["avif", "jpeg-xl"]) {
    const best = rows.findLast(({ codec }) => codec === rival);
    assert.ok(best.bpp <= 3.2 && (best.depth_psnr === "inf" || best.depth_psnr > 45), JSON.stringify(best));
  }

  const folder = scratch(t);
  const [map, csv] = [join(folder, "=1+1.png"), join(folder, "native.csv")];
  writeFileSync(map, MAP);
  const flags = ["--codecs", "wavelet,jpeg2000", "--bpp", "0.2,0.4,0.8,1.6,3.2", "--csv", csv, "--json"];
  const [{ title, rateDelta }] = JSON.parse(depthlab("compare", map, ...flags)).curves;
  const shared = rows.filter(({ codec }) => ["wavelet", "jpeg2000"].includes(codec));
  assert.deepEqual(shared, parse(readFileSync(csv, "utf8")));
  const cell = await dialog.getByRole("row", { name: title }).getByRole("cell").textContent();
  assert.ok(Math.abs(Number.parseFloat(cell.replace("−", "-")) - 100 * rateDelta) < 0.051, cell);

  const points = dialog.getByRole("button", { name: /dB at/ });
  assert.equal((await textsIn(visitor, await saved(visitor, "SVG"), ".point")).length, await points.count());

  const avifPoints = dialog.getByRole("button", { name: /^AVIF:/ });
  await avifPoints.first().focus();
  await visitor.page.keyboard.press("ArrowRight");
  const label = await dialog.locator(":focus").getAttribute("aria-label");
  assert.equal(label, await avifPoints.nth(1).getAttribute("aria-label"));
  await visitor.page.keyboard.press("Enter");
  await visitor.settled();
  assert.equal(await visitor.codec.inputValue(), "avif");
  assert.equal(await visitor.figure("bytes"), Number(/(\d+) bytes/.exec(label)[1]));

  await compare(visitor);
  const point = dialog.getByRole("button", { name: /^JPEG 2000:/ }).first();
  const bytes = Number(/(\d+) bytes/.exec(await point.getAttribute("aria-label"))[1]);
  await point.dispatchEvent("click");
  await visitor.settled();
  assert.equal(await visitor.figure("bytes"), bytes);
});

test("a sweep stops and goes on, lists a codec that fails, and keeps a name as text", async (t) => {
  const name = "<img src=x onerror=alert(1)>.png";
  const visitor = await visit(t);
  await visitor.page.context().route("**/avif_enc*.wasm", (route) => route.fulfill({ body: "no wasm" }));
  await visitor.open([upload(name, MAP)]);
  await visitor.opened(96);
  const dialog = await compare(visitor);
  await dialog.getByRole("button", { name: "Stop" }).click();
  const [, done] = /at (\d+)/.exec(await dialog.getByText("Stopped at").textContent());
  assert.equal(parse(await saved(visitor, "CSV")).length, Number(done));
  await dialog.getByRole("button", { name: "Continue" }).click();
  await dialog.getByText(`${5 * (codecs.length + 1)} files of ${name}`, { exact: true }).waitFor();
  assert.match(await dialog.getByRole("row", { name: "AVIF" }).textContent(), /did not load.*failed/);
  const failed = parse(await saved(visitor, "CSV")).filter(({ failure }) => failure);
  assert.deepEqual(
    failed.map(({ scene, codec }) => [scene, codec]),
    [[name, "avif"]],
  );
  const svg = await saved(visitor, "SVG");
  assert.deepEqual(await textsIn(visitor, svg, "svg > title, img, parsererror"), [name]);
  assert.equal(await dialog.locator("img").count(), 0);
});

test("rivals keep the mask of a deep map, say what they narrow, and make no .dlab file", async (t) => {
  const sample = (x, y) => (x > 80 && y < 9 ? 0 : 200 * discOnSlope(x, y));
  const visitor = await withMap(t, "depth.pgm", pgm(96, 64, sample, 65535));
  const { page } = visitor;
  await visitor.size.press("End");
  for (const [codec, bits] of Object.entries({ "jpeg-xl": 8, avif: 12 })) {
    await visitor.codec.selectOption(codec);
    await visitor.settled();
    assert.match(await page.locator("#result-notes").textContent(), new RegExp(`takes ${bits} bits.*mask`));
    const decoded = (await visitor.renderedDepth())[0].split(",").map(Number);
    const errors = decoded.map((value, at) => Math.abs(value - sample(at % 96, Math.floor(at / 96))));
    assert.equal(decoded.filter((value) => value === 0).length, 15 * 9);
    assert.ok(Math.max(...errors) < 40_000 / 2 ** (bits - 3), `${codec}: ${Math.max(...errors)}`);
  }
  await page.getByRole("button", { name: "Download" }).click();
  await page.getByRole("button", { name: "Depth only" }).click();
  await page.getByRole("dialog").getByText("makes no .dlab file").waitFor();
});

test("each paper's codec runs as published or improved, beside its claim, and a link keeps the choice", async (t) => {
  const visitor = await withMap(t, "depth.pgm");
  const { page } = visitor;
  const results = readFileSync(new URL("../../docs/results.md", import.meta.url), "utf8");
  assert.equal(await page.getByRole("group", { name: "Variant" }).count(), 0);
  await page.getByText("Inside the codec").click();
  for (const name of ["platelet", "sparse-jpeg", "wavelet", "graph-cs", "fourier-cs"]) {
    await visitor.codec.selectOption(name);
    // Over the smallest file, and short of an exact one.
    await visitor.size.fill(name === "sparse-jpeg" ? "14" : "10");
    await visitor.settled();
    assert.ok(await visitor.choice("Variant", "Improved").isChecked());
    const improved = await visitor.renderedDepth();
    await visitor.choice("Variant", "As published").check();
    await visitor.settled();
    assert.notDeepEqual(await visitor.renderedDepth(), improved, name);
    const [claim, published, better, triedOn] = await page.locator("#claims dd").allTextContents();
    assert.ok(results.includes(`| \`${name}\` | ${claim} | ${triedOn} | ${published} | ${better} |`), name);
  }
  assert.equal(await page.getByLabel("Rounds").inputValue(), "96");
  const recipient = await visit(t, await visitor.copyLink());
  await recipient.opened(96);
  await recipient.page.locator("#open-lab").click();
  assert.ok(await recipient.choice("Variant", "As published").isChecked());
});

test("the change that tunes AVIF for PSNR reaches its encoder", async () => {
  const start = async (part) => {
    const path = `../../node_modules/@jsquash/avif/codec/${part}/avif_${part}`;
    const wasmBinary = readFileSync(new URL(`${path}.wasm`, import.meta.url));
    return (await import(`${path}.js`)).default({ wasmBinary, noInitialRun: true });
  };
  const samples = Uint16Array.from(
    { length: 96 * 64 },
    (_, at) => discOnSlope(at % 96, Math.floor(at / 96)) + ((at * at) % 7),
  );
  const [encoder, untouched] = [await start("enc"), await start("enc")];
  const [psnr, ssim] = [encoder, { encode: untouched.encode, HEAPU8: new Uint8Array() }].map((module) =>
    avif(module, {}, { effort: 4, deep: false }).encode(samples, 96, 8, 0, 45),
  );
  assert.notDeepEqual(psnr, ssim);
});
