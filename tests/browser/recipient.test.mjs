// What whoever opens a link sees.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { offeredLink, press, withOwnScene } from "./sharing.mjs";
import { site } from "./visitor.mjs";

const visit = site();
const MOVING = { reducedMotion: "no-preference" };
const leaning = (page, side) =>
  page.waitForFunction((side) => side * document.getElementById("view").dataset.viewpoint > 0.5, side);

test("the picture fills the window under its title, and one button leads into the lab", async (t) => {
  const sender = await withOwnScene(await visit(t));
  const title = "<img src=x> & Søren";
  await sender.page.evaluate(() => {
    navigator.share = async (data) => Object.assign(window, { shared: data });
  });
  await press(sender.page, "Share");
  await sender.page.getByLabel("Title").fill(title);
  await sender.page.keyboard.press("Enter");
  const link = await offeredLink(sender.page);
  await press(sender.page, "Send…");
  assert.equal(await sender.page.evaluate(() => window.shared.url), link);

  const recipient = await visit(t, link, { viewport: { width: 900, height: 600 } });
  const { page } = recipient;
  await recipient.settled();
  assert.deepEqual(await page.locator("#view").boundingBox(), { x: 0, y: 0, width: 900, height: 600 });
  assert.deepEqual(
    [await page.locator("#title").textContent(), await page.title()],
    [title, `${title} · depthlab`],
  );
  assert.equal(await page.locator('img[src="x"]').count(), 0);
  const visible = (...locators) => Promise.all(locators.map((locator) => locator.isVisible()));
  assert.deepEqual(await visible(recipient.slider, page.locator("#full-screen"), recipient.codec), [
    true,
    true,
    false,
  ]);
  await page.mouse.move(890, 300);
  assert.equal(
    await page.locator("#sway").getAttribute("aria-pressed"),
    "false",
    "reduced motion holds it still",
  );
  await press(page, "Open in the lab");
  await recipient.codec.waitFor();
});

test("it follows the pointer, and a phone's tilt once that is allowed", async (t) => {
  const link = await (await withOwnScene(await visit(t))).copyLink();
  // Swaying alone goes no further than 0.45.
  const { page } = await visit(t, link, MOVING);
  await page.locator('#view[data-depth="decoded"]').waitFor();
  await page.mouse.move(1435, 400);
  await leaning(page, 1);

  const phone = await visit(t, "preview.jpg", {
    ...MOVING,
    viewport: { width: 390, height: 800 },
    hasTouch: true,
    isMobile: true,
    expected: /404/,
  });
  await phone.page.addInitScript(() => {
    DeviceOrientationEvent.requestPermission = async () => "granted";
  });
  await phone.page.goto(link);
  await phone.page.locator('#view[data-depth="decoded"]').waitFor();
  await press(phone.page, "Tilt");
  for (const gamma of [0, 30])
    await phone.page.evaluate(
      (gamma) => dispatchEvent(new DeviceOrientationEvent("deviceorientation", { beta: 40, gamma })),
      gamma,
    );
  await leaning(phone.page, -1);
});

test("a comparison opens in the lab, and the site has what previews need", async (t) => {
  const sender = await visit(t, "#codec=contour&left.codec=contour&left.bpp=0.02&lock=0");
  await sender.settled();
  const { page } = await visit(t, await sender.copyLink());
  await page.getByRole("slider", { name: "Divider" }).waitFor();
  assert.ok(await page.locator("#results").isVisible());
  const tag = (name) => page.locator(`meta[property="og:${name}"]`).getAttribute("content");
  assert.ok((await tag("title")) && (await tag("description")));
  assert.equal(readFileSync(`dist/${await tag("image")}`).readUInt16BE(0), 0xffd8);
});
