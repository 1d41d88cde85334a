// Changing how files are read and coded, and the ways out that errors offer.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { discOnSlope, loadCore, pgm, upload } from "./harness.mjs";
import { site } from "./visitor.mjs";

const visit = site();
const { Files, Scene } = loadCore();
const DISC = pgm(97, 71, discOnSlope);
const SAMPLES = [...DISC.subarray(-97 * 71)];

async function openDisc(t) {
  const visitor = await visit(t);
  await visitor.open(upload("disc.pgm", DISC));
  await visitor.opened(97);
  return visitor;
}

test("one click changes each guess about the depth", async (t) => {
  const visitor = await openDisc(t);
  assert.ok(await visitor.choice("Values", "Relative").isChecked());
  for (const [group, name, expected] of [
    ["Near is", "Dark", '"near":"dark"'],
    ["Values", "Disparity", '"kind":"disparity"'],
    ["Values", "Metric", '"kind":"metric"'],
    ["No data", "220", '"noData":220'],
  ]) {
    await visitor.choice(group, name).click();
    await visitor.page.waitForFunction(
      (part) => JSON.stringify(window.renderedScene.views[0].depth.info).includes(part),
      expected,
    );
  }
  await visitor.page.getByText("a value of 1,000 is one metre").waitFor();
  assert.ok(await visitor.choice("Near is", "Dark").isChecked());
});

test("a HEIC portrait opens with its photo and depth, and no question", async (t) => {
  const visitor = await visit(t);
  await visitor.open(upload("portrait.heic", readFileSync("tests/browser/portrait.heic")));
  await visitor.opened(64);
  assert.ok(await visitor.page.evaluate(() => window.renderedScene.views[0].photo.width === 120));
});

test("the Part menu chooses among a file's bands", async (t) => {
  const pixels = Buffer.from(SAMPLES.flatMap((sample) => [sample, sample >> 2]));
  const tags = { 256: 97, 257: 71, 258: 8, 262: 1, 273: 200, 277: 2, 279: pixels.length, 338: 0 };
  const entries = Object.entries(tags).flatMap(([tag, value]) => [Number(tag), 3, 1, 0, value, 0]);
  const header = Buffer.alloc(200);
  Buffer.from(Uint16Array.of(0x4949, 42, 8, 0, 8, ...entries).buffer).copy(header);
  const visitor = await visit(t);
  await visitor.open(upload("bands.tif", Buffer.concat([header, pixels])));
  await visitor.opened(97);
  await visitor.page.getByText("“band1” was read").first().waitFor();
  await visitor.page.getByLabel("Part", { exact: true }).selectOption("band2");
  await visitor.page.waitForFunction(() => window.renderedScene.views[0].depth.info.span[1] < 64);
  assert.equal(await visitor.page.getByLabel("Part", { exact: true }).inputValue(), "band2");
});

test("the units of TUM and KITTI and the focal length are one choice away, also at 320 pixels", async (t) => {
  const visitor = await openDisc(t);
  const { page } = visitor;
  await page.setViewportSize({ width: 320, height: 700 });
  const unit = page.getByRole("combobox", { name: "Unit" });
  const focal = page.getByRole("spinbutton", { name: "Focal length" });
  assert.equal(await unit.inputValue(), "");
  for (const [label, units] of [
    ["TUM: 5,000 a metre", 5000],
    ["KITTI: 256 a metre", 256],
    ["Metres", 1],
    ["Millimetres", 1000],
  ]) {
    await unit.selectOption({ label });
    await page.waitForFunction(
      (units) => Math.round(1 / window.renderedScene.views[0].depth.info.meaning.metresPerUnit) === units,
      units,
    );
    assert.equal(await unit.inputValue(), `${units}`);
  }
  assert.ok(await visitor.choice("Values", "Metric").isChecked());

  await focal.fill("194");
  await page.keyboard.press("Enter");
  await page.waitForFunction(() => window.renderedScene.views[0].camera.focal === 2);
  assert.equal(await unit.inputValue(), "1000");
  await focal.fill("");
  await page.keyboard.press("Enter");
  await page.waitForFunction(() => !window.renderedScene.views[0].camera.focal);

  for (const control of [unit, focal]) {
    const { x, width } = await control.boundingBox();
    assert.ok(x >= 0 && width > 100 && x + width <= 320, `${x} ${width}`);
  }
  await visitor.choice("Values", "Relative").click();
  await page.getByText("Read as relative depth").waitFor();
  assert.equal(await unit.inputValue(), "");
});

test("exact modes keep their promise, and links restore them", async (t) => {
  const visitor = await openDisc(t);
  const largestError = async () => {
    await visitor.settled();
    const decoded = (await visitor.renderedDepth())[0].split(",");
    return Math.max(...SAMPLES.map((sample, at) => Math.abs(sample - decoded[at])));
  };
  await visitor.choice("Aim", "Lossless").click();
  assert.equal(await largestError(), 0);
  await visitor.choice("Aim", "Largest error").click();
  await visitor.page.getByLabel("No value off by over").fill("3");
  await visitor.page.keyboard.press("Enter");
  const error = await largestError();
  assert.ok(error > 1 && error <= 3, `${error}`);

  const recipient = await visit(t, await visitor.copyLink());
  await recipient.opened(97);
  await recipient.page.locator("#open-lab").click();
  assert.ok(await recipient.choice("Aim", "Largest error").isChecked());
  assert.equal(await recipient.page.getByLabel("No value off by over").inputValue(), "3");

  await visitor.choice("Error in", "% of the distance").click();
  // The disc at 220 may now be off by 6, and the slope from 20 by less than 3.
  assert.ok((await largestError()) <= 6);
  const decoded = (await visitor.renderedDepth())[0].split(",");
  assert.ok(SAMPLES.every((sample, at) => Math.abs(sample - decoded[at]) <= 0.03 * sample));
  const second = await visit(t, await visitor.copyLink());
  await second.opened(97);
  await second.page.locator("#open-lab").click();
  assert.ok(await second.choice("Error in", "% of the distance").isChecked());
});

test("a .dlab file opens as it was coded", async (t) => {
  const files = new Files(["disc.pgm"], () => DISC);
  const { file } = Scene.open(files, files.assign()).encode({ codec: "jpeg", target: { bpp: 1 } });
  const visitor = await visit(t);
  await visitor.open(upload("no-extension", Buffer.from(file)));
  await visitor.opened(97);
  assert.equal(await visitor.figure("bytes"), file.length);
  assert.equal(await visitor.page.getByLabel("Codec", { exact: true }).inputValue(), "jpeg");
  const { samples } = Scene.decode(file).toData()[0].views[0].depth;
  assert.deepEqual(await visitor.renderedDepth(), [samples.join()]);
});

test("depth and photo of different shapes are stretched or cropped", async (t) => {
  const visitor = await visit(t);
  const views = [];
  for (const name of ["Stretch", "Crop"]) {
    await visitor.open([upload("a_depth.pgm", DISC), upload("a.pgm", pgm(200, 71, discOnSlope))]);
    await visitor.alert.getByText(/97×71.*200×71|200×71.*97×71/).waitFor();
    await visitor.page.getByRole("button", { name }).click();
    await visitor.page.getByRole("radio", { name: "Yours", checked: true }).waitFor();
    await visitor.settled();
    assert.ok(await visitor.alert.isHidden());
    views.push(await visitor.picture("Rendered view"));
  }
  assert.notEqual(views[0], views[1]);
});

test("a map over a codec's limit is scaled down to it", async (t) => {
  const visitor = await visit(t);
  await visitor.page.getByLabel("Codec", { exact: true }).selectOption("wavelet");
  await visitor.open(upload("large.pgm", pgm(2400, 2000, discOnSlope)));
  await visitor.alert.getByText("2400×2000").waitFor();
  await visitor.page.getByRole("button", { name: "Scale down to 4.19 MP" }).click();
  await visitor.page.waitForFunction(() => {
    const { width, height } = window.renderedScene.views[0].depth.info;
    return width * height > 4e6 && width * height <= 2 ** 22;
  });
  assert.ok(await visitor.alert.isHidden());
});
