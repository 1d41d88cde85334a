// Depth video, and the controls that only the compressed-sensing codecs have.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { discOnSlope, pgm, upload } from "./harness.mjs";
import { site } from "./visitor.mjs";

const visit = site();
const frame = (number, width = 97) =>
  upload(
    `depth${number}.pgm`,
    pgm(width, 71, (x, y) => discOnSlope(x + 8 - number, y)),
  );

async function openWith(t, files, codec) {
  const visitor = await visit(t);
  await visitor.open(files);
  await visitor.page.locator('#original-depth[width="97"]').waitFor();
  await visitor.codec.selectOption(codec);
  await visitor.size.press("End");
  await visitor.settled();
  return visitor;
}

test("frames are scrubbed in natural order, and play while the camera moves", async (t) => {
  const visitor = await openWith(t, [frame(10), frame(2), frame(30)], "graph-cs");
  const { page } = visitor;
  const showing = (index) => page.locator(`#view[data-frame="${index}"]`).waitFor();
  const discStart = async () =>
    (await visitor.renderedDepth())[0]
      .split(",")
      .slice(30 * 97)
      .findIndex((value) => value > 180);
  const starts = [await discStart()];
  for (const index of [1, 2]) {
    await page.getByRole("slider", { name: "Frame" }).press("ArrowRight");
    await showing(index);
    starts.push(await discStart());
  }
  assert.deepEqual(starts, [17, 25, 45]);

  await page.getByRole("button", { name: "Play" }).click();
  await visitor.slider.press("End");
  await page.locator('#view[data-frame="1"][data-viewpoint="1"]').waitFor();
  await page.locator('#view[data-frame="0"][data-viewpoint="1"]').waitFor();

  await visitor.open([frame(1), frame(2, 50)]);
  await visitor.alert.getByText("depth2.pgm: it is 50×71").waitFor();
});

test("a click on a block shows its graph", async (t) => {
  const visitor = await openWith(t, frame(8), "graph-cs");
  await visitor.page.getByText("Inside the codec").click();
  await visitor.page.getByLabel("Overlay").selectOption("basis");
  const [still, detail] = [visitor.page.locator("#still"), visitor.page.locator("#detail")];
  const { width, height } = await still.boundingBox();
  const graphAt = async (x, y) => {
    await still.click({ position: { x: (width * x) / 97, y: (height * y) / 71 } });
    await detail.waitFor();
    return visitor.picture("The chosen block");
  };
  assert.notEqual(await graphAt(40, 30), await graphAt(27, 17));
});

test("a new mask gives another recovery, which is shown as it converges", async (t) => {
  const visitor = await openWith(t, frame(8), "fourier-cs");
  await visitor.size.fill("12");
  await visitor.settled();
  const before = await visitor.renderedDepth();
  await visitor.page.locator("#decoded-depth").evaluate((canvas) => {
    const context = canvas.getContext("2d");
    window.drafts = new Set();
    context.putImageData = (picture) => window.drafts.add(picture.data.join());
  });
  await visitor.page.getByText("Inside the codec").click();
  await visitor.page.getByRole("button", { name: "New mask" }).click();
  await visitor.page.waitForFunction(() => window.drafts.size > 3);
  await visitor.page.waitForFunction(
    (old) => window.renderedScene.views[0].depth.samples.join() !== old,
    before[0],
  );
});

test("a recording that was cut off is refused, and one click opens its whole frames", async (t) => {
  const visitor = await visit(t);
  const recording = readFileSync(new URL("../golden/recording.dlab", import.meta.url));
  await visitor.open(upload("cut.dlab", recording.subarray(0, -20)));
  await visitor.alert.getByText("cut short").waitFor();
  await visitor.page.getByRole("button", { name: "Open the whole frames" }).click();
  await visitor.page.getByText("Whole frames before that: 3").waitFor();
  assert.equal(await visitor.page.getByRole("slider", { name: "Frame" }).getAttribute("max"), "2");
});
