// The main job as a person does it: open, compress, look around, share.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { root } from "../../scripts/lib/shell.mjs";
import { depthlab } from "./harness.mjs";
import { offeredLink, press, scratch } from "./sharing.mjs";
import { site } from "./visitor.mjs";

const visit = site();
const ROLES = {
  "im2.png": "Left photo",
  "disp2.png": "Left depth",
  "im6.png": "Right photo",
  "disp6.png": "Right depth",
};

/** Middlebury's Teddy if it is beside the repository, otherwise a built-in scene under the same names. */
function stereoSet(t) {
  let folder = join(root, "../shared/data/middlebury/teddy");
  if (!existsSync(folder)) {
    t.diagnostic("Teddy is absent, so a built-in scene stands in");
    folder = scratch(t);
    depthlab("export", "still-life", "-o", folder);
  }
  return Object.keys(ROLES).map((name) => join(folder, name));
}

async function assertSameDepthAndViewpoint(sender, recipient) {
  await recipient.settled();
  assert.equal(await recipient.slider.inputValue(), await sender.slider.inputValue());
  assert.equal(await recipient.figure("bytes"), await sender.figure("bytes"));
  const [sent, received] = [await sender.renderedDepth(), await recipient.renderedDepth()];
  assert.equal(received.length, 2);
  assert.ok(
    received.every((samples, view) => samples === sent[view]),
    "the decoded samples differ",
  );
}

test("a stereo set is coded, looked around and shared", async (t) => {
  const sender = await visit(t);
  await sender.open(stereoSet(t));
  await sender.page.getByRole("radio", { name: "Yours", checked: true }).waitFor();
  await sender.settled();
  assert.deepEqual(await sender.roles(), ROLES);

  const resize = async (key) => {
    for (let step = 0; step < 2; step++) await sender.size.press(key);
    await sender.settled();
    return sender.figure("bpp");
  };
  assert.ok((await resize("ArrowLeft")) < 0.07);
  const coarse = { psnr: await sender.figure("depth-psnr"), view: await sender.picture("Rendered view") };
  const bpp = await resize("ArrowRight");
  assert.ok(bpp > 0.09 && bpp <= 0.1, `${bpp} bpp`);
  assert.ok((await sender.figure("depth-psnr")) > coarse.psnr);
  assert.ok((await sender.figure("view-psnr")) > 25);
  const middle = await sender.picture("Rendered view");
  assert.notEqual(middle, coarse.view, "the view is rendered from the decoded depth");

  await sender.slider.fill("0.8");
  await sender.slider.press("ArrowRight");
  await sender.settled();
  assert.equal(await sender.slider.inputValue(), "0.81");
  assert.notEqual(await sender.picture("Rendered view"), middle);

  await press(sender.page, "Share");
  await offeredLink(sender.page);
  await sender.choice("Fit to", "Full").check();
  await assertSameDepthAndViewpoint(sender, await visit(t, await offeredLink(sender.page)));
  await sender.page.keyboard.press("Escape");

  const link = await sender.copyLink();
  assert.ok(link.length <= 32_000, `${link.length} characters`);
  const recipient = await visit(t, link);
  await recipient.settled();
  assert.equal(await recipient.copyLink(), link, "passing a link on changes nothing");

  const unlucky = await visit(t, link.slice(0, 2000));
  await unlucky.alert.getByText("cut short").waitFor();
  await unlucky.page.locator("#view[data-depth]").waitFor();
});

test("the page opens on a coded scene, which can be dragged and shared in a short link", async (t) => {
  const sender = await visit(t);
  await sender.settled();
  assert.ok((await sender.figure("bytes")) > 0);
  const before = await sender.picture("Rendered view");

  await sender.page.mouse.move(400, 400);
  await sender.page.mouse.down();
  await sender.page.mouse.move(600, 350, { steps: 4 });
  await sender.page.mouse.up();
  await sender.settled();
  assert.ok(Number(await sender.slider.inputValue()) > 0.7);
  assert.notEqual(await sender.picture("Rendered view"), before);

  const link = await sender.copyLink();
  assert.ok(link.length < 300, link);
  const recipient = await visit(t, link, { viewport: { width: 360, height: 740 } });
  await assertSameDepthAndViewpoint(sender, recipient);
  assert.equal(await recipient.picture("Rendered view"), await sender.picture("Rendered view"));

  assert.equal(await sender.page.evaluate(() => document.documentElement.scrollHeight), 900);
  assert.equal(await recipient.page.evaluate(() => document.documentElement.scrollWidth), 360);
});
