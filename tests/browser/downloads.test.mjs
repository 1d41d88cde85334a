// Every download, read by something other than the code that wrote it.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { inflateSync } from "node:zlib";
import { upload } from "./harness.mjs";
import {
  download,
  HEIGHT,
  meanDifference,
  pixelsOf,
  press,
  scratch,
  WIDTH,
  withOwnScene,
} from "./sharing.mjs";
import { site } from "./visitor.mjs";

const visit = site();

function paeth(left, up, corner) {
  const distance = (value) => Math.abs(left + up - corner - value);
  return [up, corner].reduce((best, value) => (distance(value) < distance(best) ? value : best), left);
}

/** The bytes of a still PNG of the scene's size, with `step` bytes a pixel. */
function pngBytes(file, step) {
  const parts = [];
  for (let at = 8; at < file.length; at += 12 + file.readUInt32BE(at)) {
    if (file.toString("latin1", at + 4, at + 8) !== "IDAT") continue;
    parts.push(file.subarray(at + 8, at + 8 + file.readUInt32BE(at)));
  }
  const [filtered, row] = [inflateSync(Buffer.concat(parts)), step * WIDTH];
  const bytes = Buffer.alloc(row * HEIGHT);
  for (let at = 0; at < bytes.length; at++) {
    const y = Math.floor(at / row);
    const [left, corner] = [step, step + row].map((back) => (at % row < step ? 0 : (bytes[at - back] ?? 0)));
    const up = bytes[at - row] ?? 0;
    const guess = [0, left, up, (left + up) >> 1, paeth(left, up, corner)][filtered[y * (row + 1)]];
    bytes[at] = filtered[at + y + 1] + guess;
  }
  return bytes;
}

test("each download holds what the page shows", async (t) => {
  const visitor = await withOwnScene(await visit(t));
  const { page } = visitor;
  await visitor.slider.fill("0.6");
  await visitor.settled();
  const [shown] = await visitor.renderedDepth();
  const view = await pixelsOf(page.locator("#view"));
  const each = (value) => Array.from({ length: WIDTH * HEIGHT }, (_, at) => value(at));
  await press(page, "Download");

  const png = await download(page, "PNG");
  assert.deepEqual([png.name, png.bytes[24]], ["garden-depth.png", 16]);
  const samples = pngBytes(png.bytes, 2);
  assert.ok(each((at) => samples.readUInt16BE(2 * at)).join() === shown, "PNG");

  const npy = (await download(page, "NPY")).bytes;
  assert.match(npy.toString("latin1", 0, 128), /'<u2'.*\(128, 192/);
  assert.ok(each((at) => npy.readUInt16LE(10 + npy.readUInt16LE(8) + 2 * at)).join() === shown, "NPY");

  const pfm = (await download(page, "PFM")).bytes;
  assert.match(pfm.toString("latin1", 0, 20), /^Pf\n192 128\n-1/);
  const bottomUp = (at) => pfm.length - 4 * (WIDTH * (Math.floor(at / WIDTH) + 1) - (at % WIDTH));
  assert.ok(each((at) => pfm.readFloatLE(bottomUp(at))).join() === shown, "PFM");

  const colours = view.filter((_, at) => at % 4 < 3);
  assert.equal(meanDifference(pngBytes((await download(page, "Picture")).bytes, 3), colours), 0);

  const pair = (await download(page, "RGB-D")).bytes;
  const header = pair.indexOf(Buffer.from([0xff, 0xc0, 0, 17]));
  assert.deepEqual([pair.readUInt16BE(header + 7), pair.readUInt16BE(header + 5)], [2 * WIDTH, HEIGHT]);

  const ply = (await download(page, "PLY")).bytes;
  const body = ply.subarray(ply.indexOf("end_header\n") + 11);
  assert.ok(ply.includes(`element vertex ${WIDTH * HEIGHT}\n`) && body.length === 15 * WIDTH * HEIGHT);
  const point = (x, y) => {
    const at = 15 * (y * WIDTH + x);
    return { place: [0, 4, 8].map((axis) => body.readFloatLE(at + axis)), blue: body[at + 14] };
  };
  const [disc, slope] = [point(40, 30), point(150, 100)];
  assert.deepEqual([disc.blue, slope.blue], [240, 30]);
  assert.deepEqual([...disc.place, ...slope.place].map(Math.sign), [-1, 1, -1, 1, -1, -1]);
  assert.ok(disc.place[2] > slope.place[2], "the disc is nearer");

  assert.equal((await download(page, "Depth only")).bytes.length, await visitor.figure("bytes"));
  const whole = await download(page, "With photos");
  const other = await visit(t);
  await other.open([upload(whole.name, whole.bytes)]);
  await other.opened(WIDTH);
  await other.slider.fill("0.6");
  await other.settled();
  assert.ok((await other.renderedDepth())[0] === shown, ".dlab");
  assert.ok(meanDifference(await pixelsOf(other.page.locator("#view")), view) < 5);
});

for (const name of ["<img src=x onerror=alert(1)>", "=1+1"]) {
  test(`a saved HTML file plays offline, and the name ${name} stays text`, async (t) => {
    const sender = await withOwnScene(await visit(t), `${name}.png`);
    const view = await pixelsOf(sender.page.locator("#view"));
    await press(sender.page, "Share");
    const path = join(scratch(t), "saved.html");
    writeFileSync(path, (await download(sender.page, "Save as HTML file")).bytes);
    await sender.page.getByText(`Saved ${name}.html`).waitFor();
    assert.equal(await sender.page.locator('img[src="x"]').count(), 0);

    const { page, slider } = await visit(t, pathToFileURL(path).href, { offline: true });
    const canvas = page.getByRole("img", { name: "Rendered view" });
    const showing = (viewpoint) => page.locator(`[data-viewpoint="${viewpoint}"]`).waitFor();
    await showing(0);
    assert.deepEqual([await page.title(), await page.locator("h1").textContent()], [name, name]);
    assert.equal(await page.locator("img").count(), 0);
    const first = await pixelsOf(canvas);
    assert.ok(meanDifference(first, view) < 8);
    await slider.fill("0.9");
    await showing(0.9);
    assert.ok(meanDifference(await pixelsOf(canvas), first) > 1);
    await page.mouse.move(900, 400);
    await page.mouse.down();
    await page.mouse.move(196, 400);
    await showing(-0.1);
  });
}
