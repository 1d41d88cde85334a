// The two sides of the picture, judged by their pixels.
import assert from "node:assert/strict";
import { test } from "node:test";
import { discOnSlope, pgm, upload } from "./harness.mjs";
import { pixelsOf } from "./sharing.mjs";
import { site } from "./visitor.mjs";

const visit = site();
const [WIDTH, HEIGHT] = [97, 71];
/** Sixteen bits, so that a value read back from a canvas would be wrong. */
const deep = (x, y) => 200 * discOnSlope(x, y) + x;
const DISC = upload("disc.pgm", pgm(WIDTH, HEIGHT, deep, 65535));

async function openDisc(t, options) {
  const visitor = await visit(t, "", options);
  await visitor.open(DISC);
  await visitor.opened(WIDTH);
  return visitor;
}

/** The `[r, g, b]` of each pixel of a canvas. */
async function pixels({ page }, id = "view") {
  const data = await pixelsOf(page.locator(`#${id}`));
  return Array.from({ length: data.length / 4 }, (_, at) => data.slice(4 * at, 4 * at + 3));
}

async function show(visitor, label, look) {
  await visitor.choice("Show", label).check();
  if (look) await visitor.page.locator(`#view[data-look="${look}"]`).waitFor();
}

/** The place on the screen that is these shares across and down the frame. */
async function place({ page }, across, down) {
  const { x, y, width, height } = await page.locator("#picture").boundingBox();
  return [x + across * width, y + down * height];
}

async function drag(visitor, from, to) {
  const { mouse } = visitor.page;
  await mouse.move(...(await place(visitor, ...from)));
  await mouse.down();
  await mouse.move(...(await place(visitor, ...to)), { steps: 2 });
  await mouse.up();
}

/** A screenshot of a patch of the frame that no label covers. */
async function patch(visitor, across) {
  const [x, y] = await place(visitor, across, 0.25);
  return (await visitor.page.screenshot({ clip: { x, y, width: 120, height: 120 } })).toString("base64");
}

test("the divider uncovers the original or the decoded depth, and the read-out gives both", async (t) => {
  const visitor = await openDisc(t);
  const { page } = visitor;
  const divider = page.getByRole("slider", { name: "Divider" });
  assert.equal(await page.locator("#left-label").textContent(), "Original");
  await show(visitor, "Depth");
  const [original, decoded] = [await patch(visitor, 0.25), await patch(visitor, 0.55)];
  await drag(visitor, [0.5, 0.8], [0.1, 0.8]);
  assert.equal(await divider.getAttribute("aria-valuenow"), "10");
  assert.notEqual(await patch(visitor, 0.25), original);
  assert.equal(await patch(visitor, 0.55), decoded);
  await divider.press("End");
  assert.equal(await patch(visitor, 0.25), original);
  assert.notEqual(await patch(visitor, 0.55), decoded);

  const samples = (await visitor.renderedDepth())[0].split(",");
  const reads = (x, y) =>
    page.getByText(`Depth at ${x}, ${y}: left ${deep(x, y)}, right ${samples[y * WIDTH + x]}`).waitFor();
  const centre = await place(visitor, 30.5 / WIDTH, 20.5 / HEIGHT);
  await page.mouse.move(...centre);
  await reads(30, 20);
  await page.mouse.wheel(0, -600);
  await page.getByRole("button", { name: "Reset zoom from 4×" }).waitFor();
  await page.mouse.move(...(await place(visitor, (30.5 + 4 * 5) / WIDTH, 20.5 / HEIGHT)));
  await reads(35, 20);
  await drag(visitor, [0.6, 0.5], [0.4, 0.5]);
  assert.deepEqual(
    await page.locator("#left-still").boundingBox(),
    await page.locator("#still").boundingBox(),
  );

  // From the scene's own camera, the view shows each pixel where the map has it.
  await page.locator("#picture").press("0");
  await show(visitor, "3D view", "view");
  await page.mouse.move(...(await place(visitor, 40.5 / WIDTH, 30.5 / HEIGHT)));
  await reads(40, 30);
});

test("a rival gets the same size, ten quick changes show the last, and a link restores it all", async (t) => {
  const visitor = await openDisc(t);
  const { page } = visitor;
  await page.getByLabel("Against").selectOption("jpeg2000");
  await visitor.size.fill("14");
  await visitor.settled();
  await page.locator('#view[data-left="jpeg2000"]').waitFor();
  const limit = (WIDTH * HEIGHT) / 8;
  for (const id of ["left-bytes-figure", "bytes"]) {
    const bytes = await visitor.figure(id);
    assert.ok(bytes <= limit && bytes > 0.7 * limit, `${id}: ${bytes}`);
  }
  await show(visitor, "Depth");
  const both = async (of) => [await pixels(of, "left-still"), await pixels(of, "still")];
  const expected = await both(visitor);
  assert.notDeepEqual(expected[0], expected[1]);
  for (const stop of [3, 12, 5, 16, 7, 11, 2, 13, 9, 14]) await visitor.size.fill(`${stop}`);
  await page.locator('#results[aria-busy="false"]').waitFor();
  assert.deepEqual(await both(visitor), expected);

  await page.getByLabel("Same file size").uncheck();
  await page.getByRole("slider", { name: "Left size" }).fill("11");
  await page.locator('#results[aria-busy="false"]').waitFor();
  assert.ok((await visitor.figure("left-bytes-figure")) <= 0.4 * limit);
  assert.deepEqual(await pixels(visitor, "still"), expected[1]);

  await page.getByRole("slider", { name: "Divider" }).press("ArrowLeft");
  await page.locator("#picture").press("+");
  await page.locator("#picture").press("ArrowRight");
  const other = await visit(t, await visitor.copyLink());
  await other.page.getByRole("button", { name: "Reset zoom from 2×" }).waitFor();
  assert.deepEqual(
    await other.page.locator("#still").boundingBox(),
    await page.locator("#still").boundingBox(),
  );
  assert.equal(await other.page.locator("#divider").getAttribute("aria-valuenow"), "48");
  assert.equal(await other.page.getByLabel("Against").inputValue(), "jpeg2000");
  assert.equal(await other.page.getByRole("slider", { name: "Left size" }).inputValue(), "11");
});

test("errors, holes, points and stereo show what they say", async (t) => {
  const visitor = await openDisc(t);
  const { page } = visitor;
  const count = async (holds) => (await pixels(visitor)).filter(holds).length;
  const samples = (await visitor.renderedDepth())[0].split(",");
  await show(visitor, "Depth error", "depthError");
  const errors = samples.map((sample, at) => sample - deep(at % WIDTH, Math.floor(at / WIDTH)));
  const colours = await pixels(visitor);
  const large = errors.flatMap((error, at) => (Math.abs(error) > 200 ? [[error, colours[at]]] : []));
  assert.ok(large.length > 0 && large.every(([error, [red, , blue]]) => error > 0 === red > blue));
  const worst = Math.max(...errors.map(Math.abs));
  assert.ok(Math.abs((await visitor.figure("max-error")) / worst - 1) < 0.01);

  const isLit = ([red, green, blue]) => red + green + blue > 10;
  await show(visitor, "View error", "viewError");
  assert.ok((await count(isLit)) > 0);
  await visitor.choice("Aim", "Lossless").check();
  await page.locator("#depth-psnr", { hasText: "exact" }).waitFor();
  await show(visitor, "Holes", "holes");
  await show(visitor, "View error", "viewError");
  assert.equal(await count(isLit), 0);

  const isHole = ([red, green]) => red !== green;
  await show(visitor, "Holes", "holes");
  assert.equal(await count(isHole), 0);
  await visitor.slider.press("End");
  await visitor.settled();
  assert.ok((await count(isHole)) > 20);

  await show(visitor, "Points", "cloud");
  const before = await visitor.picture("Rendered view");
  await drag(visitor, [0.3, 0.3], [0.1, 0.4]);
  await page.waitForFunction((old) => document.getElementById("view").toDataURL() !== old, before);

  await show(visitor, "3D view", "view");
  const eyes = [];
  for (const x of ["-0.15", "0.15", "0"]) {
    await visitor.slider.fill(x);
    await visitor.settled();
    eyes.push(await pixels(visitor));
  }
  await page.getByLabel("Stereo").selectOption("pair");
  await page.locator('#view[data-look="pair"]').waitFor();
  const pair = await pixels(visitor);
  assert.deepEqual(
    [0, 1].map((eye) => pair.filter((_, at) => Math.floor(at / WIDTH) % 2 === eye)),
    eyes.slice(0, 2),
  );
  await page.getByLabel("Stereo").selectOption("anaglyph");
  await page.locator('#view[data-look="anaglyph"]').waitFor();
  const isMixed = ([red, green], at) => {
    const [r, g, b] = eyes[0][at];
    return green === eyes[1][at][1] && Math.abs(red - (0.299 * r + 0.587 * g + 0.114 * b)) < 1;
  };
  assert.equal(await count(isMixed), WIDTH * HEIGHT);

  await page.getByRole("button", { name: "Full screen" }).click();
  await page.locator(":fullscreen #view").waitFor();
});

test("on a phone the camera sways until it is moved, and fingers pinch and move the divider", async (t) => {
  const phone = { reducedMotion: "no-preference", hasTouch: true, viewport: { width: 360, height: 740 } };
  const visitor = await visit(t, "", phone);
  const { page } = visitor;
  await visitor.open(DISC);
  await page.locator(`#view[data-depth="decoded"][width="${WIDTH}"]`).waitFor();
  const before = await visitor.picture("Rendered view");
  await page.waitForFunction((old) => document.getElementById("view").toDataURL() !== old, before);

  const screen = await page.context().newCDPSession(page);
  const touch = async (...steps) => {
    for (const [step, fingers] of [...steps, []].entries()) {
      const places = await Promise.all(fingers.map((across) => place(visitor, across, 0.5)));
      const type = step === 0 ? "touchStart" : fingers.length > 0 ? "touchMove" : "touchEnd";
      const touchPoints = places.map(([x, y], id) => ({ x, y, id }));
      await screen.send("Input.dispatchTouchEvent", { type, touchPoints });
    }
  };
  await page.locator("#picture").scrollIntoViewIfNeeded();
  await touch([0.2], [0.3], [0.4]);
  await page.getByRole("button", { name: "Sway", pressed: false }).waitFor();
  await visitor.settled();
  await touch([0.5], [0.7], [0.9]);
  await page.locator('#divider[aria-valuenow="90"]').waitFor();
  await touch([0.3, 0.5], [0.2, 0.6], [0.1, 0.7]);
  await page.getByRole("button", { name: "Reset zoom from 3×" }).waitFor();
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
});

test("a large map is drawn small while the camera moves, and in full at rest", async (t) => {
  const visitor = await openDisc(t);
  const { page } = visitor;
  await visitor.codec.selectOption("jpeg");
  await visitor.open(upload("large.pgm", pgm(1400, 1000, discOnSlope)));
  await visitor.opened(1400);
  await page.locator('#view[width="1400"]').waitFor();
  await page.locator("#view").evaluate((canvas) => {
    window.widths = [];
    new MutationObserver(() => window.widths.push(canvas.width)).observe(canvas, {
      attributeFilter: ["width"],
    });
  });
  await visitor.slider.press("End");
  await page.locator('#view[width="1400"][data-viewpoint="1"]').waitFor();
  assert.ok((await page.evaluate(() => window.widths[0])) < 1200);
});
