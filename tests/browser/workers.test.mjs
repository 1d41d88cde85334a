// Workers that die or grow large are replaced, and the user loses nothing.
import assert from "node:assert/strict";
import { test } from "node:test";
import { discOnSlope, pgm, upload } from "./harness.mjs";
import { site } from "./visitor.mjs";

const visit = site();
const DISC = upload("disc.pgm", pgm(97, 71, discOnSlope));

/** Runs in the page. Keeps the living workers, and crashes the one that is given the job `window.fatalJob`. */
function trackWorkers() {
  const { postMessage, terminate } = Worker.prototype;
  window.living = new Set();
  window.crash = (worker) => {
    worker.terminate();
    worker.dispatchEvent(new Event("error"));
  };
  Worker.prototype.postMessage = function (message, ...rest) {
    window.living.add(this);
    postMessage.call(this, message, ...rest);
    if (window.fatalJob && message.path?.[0] === window.fatalJob) window.crash(this);
  };
  Worker.prototype.terminate = function () {
    window.living.delete(this);
    this.dispatchEvent(new Event("ended"));
    terminate.call(this);
  };
}

/** Runs in the page, and asks each living worker for the size of its wasm memory. */
async function largestMemory() {
  const ask = (worker) =>
    new Promise((answered) => {
      worker.addEventListener("message", ({ data }) => data.id === "probe" && answered(data.value));
      worker.addEventListener("ended", () => answered(0));
      worker.postMessage({ id: "probe", type: "APPLY", path: ["memoryBytes"], argumentList: [] });
    });
  return Math.max(...(await Promise.all([...window.living].map(ask))));
}

async function openTracked(t) {
  const visitor = await visit(t);
  await visitor.page.addInitScript(trackWorkers);
  await visitor.page.reload();
  await visitor.open(DISC);
  await visitor.opened(97);
  return visitor;
}

test("after workers crash, the same files and settings give the same picture", async (t) => {
  const visitor = await openTracked(t);
  const { page } = visitor;
  await visitor.slider.press("End");
  await visitor.settled();
  const before = await visitor.picture("Rendered view");

  await page.evaluate(() => Object.assign(window, { fatalJob: "code" }).fatalJob);
  await visitor.size.press("ArrowRight");
  await visitor.alert.getByText("background task failed").waitFor();
  await page.evaluate(() => {
    window.fatalJob = undefined;
    for (const worker of window.living) window.crash(worker);
  });
  await visitor.size.press("ArrowLeft");
  await visitor.alert.waitFor({ state: "hidden" });
  await visitor.settled();
  assert.deepEqual(await visitor.roles(), { "disc.pgm": "Depth" });
  assert.equal(await visitor.picture("Rendered view"), before);
});

test("a large file's memory is given back", async (t) => {
  const visitor = await openTracked(t);
  const { page } = visitor;
  const before = await visitor.picture("Rendered view");
  // This codec refuses the map at once, which leaves opening and rendering.
  await visitor.codec.selectOption("wavelet");
  const header = Buffer.from("P5\n8000 6000\n255\n");
  await visitor.open(upload("large.pgm", Buffer.concat([header, Buffer.alloc(48e6, "depth")])));
  await visitor.alert.getByText("8000×6000").waitFor();
  await page.waitForFunction(() => document.getElementById("view").width > 1000);
  assert.ok((await page.evaluate(largestMemory)) > 96e6, "the samples alone take that much");

  await visitor.open(DISC);
  await visitor.opened(97);
  await visitor.codec.selectOption("contour");
  await visitor.settled();
  assert.ok((await page.evaluate(largestMemory)) < 2 ** 26);
  assert.equal(await visitor.picture("Rendered view"), before);
});
