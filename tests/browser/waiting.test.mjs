// What is shown while a large photo is coded.
import assert from "node:assert/strict";
import { test } from "node:test";
import { discOnSlope, pgm, upload } from "./harness.mjs";
import { site } from "./visitor.mjs";

const visit = site();

/** Runs in the page. Notes each new label, and each viewpoint that is drawn during coding. */
function watch() {
  const [label, view, results] = ["right-name", "view", "results"].map((id) => document.getElementById(id));
  Object.assign(window, { labels: [], drawn: new Set(), viewpoints: new Set() });
  const note = () => {
    if (window.labels.at(-1) !== label.textContent) window.labels.push(label.textContent);
    window.drawn.add(view.dataset.depth);
    if (label.textContent === "Original" && results.ariaBusy === "true")
      window.viewpoints.add(view.dataset.viewpoint);
  };
  new MutationObserver(note).observe(document.body, { subtree: true, childList: true, attributes: true });
}

test("a large scene shows a preview, then its original, then the result, and sway waits for it", async (t) => {
  const visitor = await visit(t, "", {
    reducedMotion: "no-preference",
    viewport: { width: 1280, height: 720 },
  });
  const { page } = visitor;
  await page.locator('#view[data-depth="decoded"]').waitFor();
  await page.evaluate(watch);
  await visitor.open([
    upload(
      "depth.pgm",
      pgm(3000, 2100, (x, y) => discOnSlope(x >> 5, y >> 5)),
    ),
  ]);
  await page.locator('#original-depth[width="2048"]').waitFor();
  await page.locator('#results[aria-busy="false"]').waitFor();
  const { labels, drawn, viewpoints } = await page.evaluate(() => ({
    labels,
    drawn: [...drawn],
    viewpoints: viewpoints.size,
  }));
  assert.deepEqual(labels, ["Contour", "Preview", "Original", "Contour"]);
  assert.ok(drawn.includes("preview") && viewpoints <= 3, `${drawn}, ${viewpoints} viewpoints`);
  for (const part of [page.locator("#view"), visitor.slider, visitor.size, page.locator("#bytes")]) {
    const { y, height } = await part.boundingBox();
    assert.ok(y >= 0 && y + height <= 720);
  }
});
