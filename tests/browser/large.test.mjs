// A large picture moves at a reduced size, and sharpens when it comes to rest.
import assert from "node:assert/strict";
import { test } from "node:test";
import { discOnSlope, pgm, upload } from "./harness.mjs";
import { site } from "./visitor.mjs";

const visit = site();

/** Runs in the page. Makes every frame seem to take 100 ms, and moves the slider. Gives each new picture's pixels. */
async function dragSlowly(steps) {
  let now = 0;
  performance.now = () => (now += 100);
  const [slider, view, sizes] = [document.getElementById("viewpoint"), document.getElementById("view"), []];
  for (let step = 1; step <= steps; step++) {
    slider.valueAsNumber = step / 20;
    slider.dispatchEvent(new Event("input"));
    while (view.dataset.viewpoint !== slider.value) await new Promise(requestAnimationFrame);
    sizes.push(view.width * view.height);
  }
  return sizes;
}

test("on a slow device it drags at a fifth of a megapixel, and is whole on release", async (t) => {
  const visitor = await visit(t);
  const { page } = visitor;
  const sharp = () => page.locator('#view[width="1400"]').waitFor();
  await visitor.open(
    upload(
      "large.pgm",
      pgm(1400, 1000, (x, y) => discOnSlope(x / 15, y >> 4)),
    ),
  );
  await visitor.opened(1400);
  await sharp();
  const sizes = await page.evaluate(dragSlowly, 16);
  assert.ok(Math.min(...sizes) <= 200_000 && Math.min(...sizes) > 190_000, `${sizes}`);
  await sharp();
});
