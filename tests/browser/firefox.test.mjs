// The main path in Firefox, over WebDriver BiDi.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import puppeteer from "puppeteer-core";
import { findFirefox } from "../../scripts/lib/install.mjs";
import { serve } from "./harness.mjs";
import { framesOfVideo, meanDifference, ownScene, scratch, WIDTH } from "./sharing.mjs";

const PATIENCE_MS = 120_000;

test("in Firefox, a photo with its depth is coded, looked around and shared, and a HEIC and a video open", async (t) => {
  const server = await serve("dist");
  t.after(server.close);
  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath: findFirefox(),
    defaultViewport: { width: 1280, height: 800 },
    extraPrefsFirefox: { "ui.prefersReducedMotion": 1 },
    timeout: PATIENCE_MS,
  });
  t.after(() => browser.close());
  const faults = [];
  const open = async (url) => {
    const page = await browser.newPage();
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("pageerror", (error) => faults.push(`${error}`));
    await page.goto(url);
    return page;
  };
  const seen = async (page, viewpoint) => {
    await page.waitForSelector('#results[aria-busy="false"]');
    const view = await page.waitForSelector(
      `#view[width="${WIDTH}"][data-depth="decoded"][data-viewpoint="${viewpoint}"]`,
    );
    return view.evaluate((canvas) => canvas.toDataURL());
  };

  const sender = await open(server.url);
  const folder = scratch(t);
  for (const { name, buffer } of ownScene()) writeFileSync(join(folder, name), buffer);
  await sender.waitForSelector("#size-control > *");
  await (await sender.$("#file-input")).uploadFile(...ownScene().map(({ name }) => join(folder, name)));
  const middle = await seen(sender, 0);
  await sender.focus("#viewpoint");
  await sender.keyboard.press("End");
  assert.ok((await seen(sender, 1)) !== middle, "the view moves");

  await sender.click("#copy-link");
  await sender.waitForFunction(() => document.querySelector("#toast").textContent.startsWith("Link copied"));
  await sender.click("#open-share");
  await sender.waitForSelector('dialog[aria-busy="false"]');
  const link = await sender.$eval("dialog [readonly]", (input) => input.value);
  const preview = await sender.$eval("dialog canvas", (canvas) => canvas.toDataURL());
  const recipient = await open(link);
  assert.ok((await seen(recipient, 1)) === preview, "the recipient sees the preview");
  assert.equal((await (await recipient.$("#view")).boundingBox()).height, 800);
  await recipient.click("#open-lab");
  await recipient.waitForSelector("#codec", { visible: true });

  await recipient.evaluate(() => {
    const { createObjectURL } = URL;
    HTMLAnchorElement.prototype.click = () => {};
    URL.createObjectURL = (saved) => createObjectURL(Object.assign(window, { saved }).saved);
  });
  await recipient.click("#open-downloads");
  await (await recipient.$$("dialog select"))[1].select("3");
  await recipient.click("dialog .primary");
  await recipient.waitForFunction(() => window.saved);
  const bytes = await recipient.evaluate(async () =>
    new Uint8Array(await window.saved.arrayBuffer()).toBase64(),
  );
  const { size, frames } = await (await open("about:blank")).evaluate(framesOfVideo, [bytes, 48, 32]);
  assert.ok(size.join() === "1080,720" && meanDifference(frames[0], frames[2]) > 0.5);

  const owner = await open(server.url);
  await owner.waitForSelector("#size-control > *");
  await (await owner.$("#file-input")).uploadFile("tests/browser/portrait.heic");
  await owner.waitForSelector('#view[width="120"][data-depth="decoded"]');
  await (await owner.$("#file-input")).uploadFile("tests/browser/videos/beside.webm");
  await owner.waitForSelector('#view[width="96"][data-depth="decoded"]');
  assert.deepEqual(faults, []);
});
