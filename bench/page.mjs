// The built page: what its first view fetches, and how it answers while it codes and drags 12 megapixels.
import { join } from "node:path";
import { root } from "../scripts/lib/shell.mjs";
import { gzippedBytes, serve } from "../tests/browser/harness.mjs";
import { listing, tiled } from "./scenes.mjs";
import { rounded } from "./timing.mjs";

const DRAG_MS = 4000;

/** Runs in the page. Moves the slider at every frame of the display, and counts those frames and new pictures. */
async function drag(duration) {
  const [slider, view] = ["viewpoint", "view"].map((id) => document.getElementById(id));
  const [min, max] = [Number(slider.min), Number(slider.max)];
  const begun = performance.now();
  let [frames, pictures, shown] = [0, 0, view.dataset.viewpoint];
  for (; performance.now() - begun < duration; frames++) {
    slider.valueAsNumber = min + ((max - min) * Math.abs((frames % 80) - 40)) / 40;
    slider.dispatchEvent(new Event("input", { bubbles: true }));
    await new Promise(requestAnimationFrame);
    if (view.dataset.viewpoint !== shown) [pictures, shown] = [pictures + 1, view.dataset.viewpoint];
  }
  return { frames, pictures, pixels: view.width * view.height };
}

/** Runs in the page. The browser reports the tasks of over 50 ms. */
function watchTasks() {
  window.longTasks = [];
  const keep = (list) => window.longTasks.push(...list.getEntries().map(({ duration }) => duration));
  new PerformanceObserver(keep).observe({ type: "longtask" });
}

async function measure(page, url, folder) {
  const settled = async () => {
    await page.locator('#results[aria-busy="false"]').waitFor();
    await page.locator('#view[data-depth="decoded"]').waitFor();
  };
  const longTasks = async () => (await page.evaluate(() => window.longTasks.splice(0))).join(", ") || "none";
  const sharpened = () => page.waitForFunction(() => document.getElementById("view").width > 2000);

  const fetched = new Set();
  page.context().on("request", (request) => fetched.add(request.url().slice(url.length)));
  const begun = performance.now();
  await page.goto(url);
  await settled();
  const rows = {
    "First view: KB gzipped": Math.round(gzippedBytes("dist", fetched) / 1000),
    "First view: seconds until it is coded": rounded((performance.now() - begun) / 1000),
  };

  await page.evaluate(watchTasks);
  await page
    .locator('input[type="file"]')
    .first()
    .setInputFiles(listing(folder).names.map((name) => join(root, folder, name)));
  const opened = performance.now();
  await page.locator('#view[data-depth="preview"]').waitFor();
  const preview = performance.now() - opened;
  await page.locator('#original-depth[width="2048"]').waitFor();
  await settled();
  rows["12 MP: seconds until the first picture"] = rounded(preview / 1000);
  rows["12 MP: that over the time until it is coded"] = rounded(preview / (performance.now() - opened));
  await sharpened();
  rows["12 MP, opening and coding: tasks over 50 ms"] = await longTasks();

  const { frames, pictures, pixels } = await page.evaluate(drag, DRAG_MS);
  await sharpened();
  return {
    ...rows,
    "12 MP, dragging: slider steps a second": rounded((1000 * frames) / DRAG_MS),
    "12 MP, dragging: new pictures a second": rounded((1000 * pictures) / DRAG_MS),
    "12 MP, dragging: megapixels drawn": rounded(pixels / 1e6),
    "12 MP, dragging and release: tasks over 50 ms": await longTasks(),
  };
}

export async function run({ browser }, folder) {
  const [large, server] = [tiled(folder, 12), await serve("dist")];
  const options = {
    viewport: { width: 1440, height: 900 },
    reducedMotion: "reduce",
    serviceWorkers: "block",
  };
  const page = await browser.newPage(options);
  page.setDefaultTimeout(300_000);
  try {
    return await measure(page, server.url, large);
  } finally {
    await page.close();
    server.close();
  }
}
