// Files and links that are small, odd, mislabelled or broken.
import assert from "node:assert/strict";
import { test } from "node:test";
import { discOnSlope, loadCore, pgm, upload } from "./harness.mjs";
import { site } from "./visitor.mjs";

const visit = site();
const core = loadCore();
const DISC = pgm(97, 71, discOnSlope);

test("odd files give a picture or a clear error, and never clear the page", async (t) => {
  const visitor = await visit(t);
  for (const [width, map] of [
    [1, pgm(1, 1, () => 9)],
    [33, pgm(33, 5, () => 128)],
    [97, DISC],
  ]) {
    await visitor.open(upload("<img src=x>.pgm", map));
    await visitor.opened(width);
    assert.deepEqual(await visitor.roles(), { "<img src=x>.pgm": "Depth" });
  }
  const relief = await visitor.picture("Rendered view");
  await visitor.open(upload("half.pgm", DISC.subarray(0, 3000)));
  await visitor.alert.getByText("half.pgm").waitFor();
  assert.equal(await visitor.picture("Rendered view"), relief);
});

test("dropped files can change roles, and near and far can be swapped", async (t) => {
  const visitor = await visit(t);
  await visitor.page.getByRole("radio", { checked: true }).first().waitFor();
  const files = { "a_depth.pgm": [...DISC], "a.pgm": [...pgm(194, 142, (x, y) => 1 + ((x * y) % 250))] };
  await visitor.page.evaluate((files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, bytes] of Object.entries(files))
      dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    dispatchEvent(new DragEvent("drop", { dataTransfer }));
  }, files);
  await visitor.opened(97);
  assert.deepEqual(await visitor.roles(), { "a_depth.pgm": "Depth", "a.pgm": "Photo" });

  const before = await visitor.picture("Original depth");
  await visitor.page.getByText("Depth and camera").click();
  await visitor.page.getByLabel("Swap near and far").check();
  await visitor.page.waitForFunction(
    (before) => document.getElementById("original-depth").toDataURL() !== before,
    before,
  );

  await visitor.page.getByText("Your files", { exact: true }).click();
  await visitor.page.getByLabel("a.pgm", { exact: true }).selectOption({ label: "Depth" });
  await visitor.opened(194);
  assert.deepEqual(await visitor.roles(), { "a_depth.pgm": "Photo", "a.pgm": "Depth" });
});

test("a link's settings are brought into range, and unknown names are refused", async (t) => {
  const visitor = await visit(t, `#${core.packLink("codec=jpeg&bpp=NaN&x=1e9&show=<b>&set.nothing=1")}`);
  await visitor.settled();
  assert.equal(await visitor.slider.inputValue(), "1.5");
  assert.equal(await visitor.size.getAttribute("aria-valuetext"), "up to 0.1 bits per pixel");
  await visitor.page.evaluate((fragment) => location.assign(`#${fragment}`), core.packLink("codec=nothing"));
  await visitor.alert.getByText("a codec that this release lacks").waitFor();
});
