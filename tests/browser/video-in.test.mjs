// Videos of depth and colour. videos/make.sh says what they show.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { depthlab, upload } from "./harness.mjs";
import { download, pixelsOf, press, scratch } from "./sharing.mjs";
import { site } from "./visitor.mjs";

const visit = site();
const videos = (...names) => names.map((name) => `tests/browser/videos/${name}`);
/** The frame's depth, spread from the limited range to the full one. */
const truth = (frame, x, y) =>
  x >= 10 + 2 * frame && x < 30 + 2 * frame && y >= 20 && y < 40 ? 255 : Math.round((2 * y * 255) / 219);
const samplesOf = async (visitor) => (await visitor.renderedDepth())[0].split(",").map(Number);

async function goTo(visitor, frame) {
  await visitor.page.getByRole("slider", { name: "Frame" }).fill(`${frame}`);
  await visitor.page.locator(`#view[data-frame="${frame}"][data-depth="decoded"]`).waitFor();
}

async function assertSquareAt(visitor, frame) {
  const [pixels, at] = [await pixelsOf(visitor.page.locator("#view")), 30 * 96 + 21 + 2 * frame];
  const colour = pixels.slice(4 * at, 4 * at + 3);
  assert.ok(Math.abs(colour[0] - 20) < 14 && Math.abs(colour[2] - 240) < 14, `${colour}`);
  assert.ok((await samplesOf(visitor))[at] > 235);
}

test("a depth video and its colour video are coded, played in any order and saved", async (t) => {
  const visitor = await visit(t, "#codec=contour&error=none");
  const { page } = visitor;
  await visitor.settled();
  await visitor.open(videos("colour.webm", "depth.webm"));
  await visitor.opened(96);
  assert.deepEqual(await visitor.roles(), { "colour.webm": "Photo", "depth.webm": "Depth" });
  for (const frame of [17, 3]) {
    await goTo(visitor, frame);
    assert.ok(
      (await samplesOf(visitor)).every((sample, at) => sample === truth(frame, at % 96, Math.floor(at / 96))),
    );
    await assertSquareAt(visitor, frame);
  }
  await press(page, "Play");
  await page.waitForFunction(() => document.getElementById("view").dataset.frame > 15);
  await press(page, "Pause");

  await press(page, "Download");
  const [{ bytes }, folder] = [await download(page, "Depth only"), scratch(t)];
  assert.equal(bytes.length, await visitor.figure("bytes"));
  writeFileSync(join(folder, "a.dlab"), bytes);
  assert.equal(JSON.parse(depthlab("info", join(folder, "a.dlab"), "--json")).frames, 20);
  assert.ok((await download(page, "Video")).bytes.length > 1000);
  await press(page, "Close");

  await goTo(visitor, 9);
  const recipient = await visit(t, await visitor.copyLink());
  await page.getByText("only this frame is kept").waitFor();
  await recipient.settled();
  await assertSquareAt(recipient, 9);
});

test("one video holds both side by side, and another is turned", async (t) => {
  const visitor = await visit(t, "#codec=contour&bpp=1");
  await visitor.settled();
  await visitor.open(videos("beside.webm"));
  await visitor.opened(96);
  await goTo(visitor, 19);
  await assertSquareAt(visitor, 19);

  await visitor.open(videos("turned.mp4"));
  await visitor.opened(64);
  // A quarter turn clockwise.
  const errors = (await samplesOf(visitor)).map(
    (sample, at) => sample - truth(0, Math.floor(at / 64), 63 - (at % 64)),
  );
  assert.ok(errors.every((error) => Math.abs(error) < 12));
});

test("a codec that the browser lacks is named, and so is a file that is no video", async (t) => {
  const visitor = await visit(t);
  await visitor.open(videos("prores.mov"));
  await visitor.alert.getByText(/prores\.mov: this browser cannot decode ProRes.*ffmpeg/).waitFor();
  await visitor.open([upload("cut.mp4", Buffer.from("not a video"))]);
  await visitor.alert.getByText("cut.mp4: it is damaged").waitFor();
  await visitor.open(videos("depth.webm", "prores.mov"));
  await visitor.opened(96);
  await visitor.page.locator("#file-notes").getByText("cannot decode ProRes").waitFor();
});
