// Nothing scrolls sideways, is cut off or overlaps, from 320 px up, in a wide font and with text at 200 %.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { discOnSlope, pgm, upload } from "./harness.mjs";
import { download, offeredLink, ownScene, press, scratch, WIDTH } from "./sharing.mjs";
import { site } from "./visitor.mjs";

const visit = site();
const LONG_NAME = `${"IMG_20240101_".repeat(5)}.ppm`;
/** The window's width, and the browser's font size. 900 and 1750 px are just wide enough for two columns. */
const SIZES = [
  [320, 16],
  [360, 16],
  [600, 16],
  [900, 16],
  [320, 32],
  [600, 32],
  [1200, 32],
  [1750, 32],
];

/** Runs in the page. Spaces the letters of whatever font it has to a little over the width of DejaVu Sans. */
function widenLetters() {
  const [context, text] = [new OffscreenCanvas(1, 1).getContext("2d"), "Open files Download Share Copy link"];
  context.font = `600 100px ${getComputedStyle(document.body).fontFamily}`;
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(
    `:not(svg *) { letter-spacing: ${0.62 - context.measureText(text).width / text.length / 100}em !important }`,
  );
  document.adoptedStyleSheets = [sheet];
}

/** Runs in the page, and measures each control and each word of the open dialog, or else of the page. */
function layoutFaults() {
  const [html, scope] = [document.documentElement, document.querySelector("dialog") ?? document.body];
  const faults = html.scrollWidth > html.clientWidth ? [`the page is ${html.scrollWidth} px wide`] : [];
  const items = [];
  for (const element of scope.querySelectorAll(":not(svg *, option, .unseen, textarea *)")) {
    if (!element.checkVisibility()) continue;
    if (element.matches("button, select, input, textarea, summary")) {
      const [name, box] = [`${element.localName} ${element.id}`, element.getBoundingClientRect()];
      if (box.width < (element.type === "checkbox" ? 16 : 32)) faults.push(`${name} is squeezed`);
      items.push({ name, element, box });
    }
    if (getComputedStyle(element).textOverflow === "ellipsis") continue;
    for (const node of [...element.childNodes].filter((child) => child instanceof Text)) {
      for (const { 0: word, index } of node.data.matchAll(/[\w.]+/g)) {
        const range = new Range();
        range.setStart(node, index);
        range.setEnd(node, index + word.length);
        const lines = [...range.getClientRects()];
        if (lines.length > 1 && word.length < 9) faults.push(`"${word}" is broken`);
        // The middle half of a line, since a font's own height may be more than the line's.
        for (const { x, y, width, height } of lines) {
          items.push({ name: `"${word}"`, element, box: new DOMRect(x, y + height / 4, width, height / 2) });
        }
      }
    }
  }
  const common = (a, b, start, end) => Math.min(a[end], b[end]) - Math.max(a[start], b[start]);
  // Messages lie over the page on purpose.
  const layerOf = ({ element }) => element.closest(".toast, .alert, .outcome");
  for (const [index, item] of items.entries()) {
    const { name, element, box } = item;
    if (box.left < -1 || box.right > html.clientWidth + 1) faults.push(`${name} leaves the window`);
    let scrolls = false;
    for (let parent = element; parent !== scope.parentElement; parent = parent.parentElement) {
      const [{ overflowY }, bounds] = [getComputedStyle(parent), parent.getBoundingClientRect()];
      if (overflowY === "visible" && !parent.matches("button, label, .badge")) continue;
      scrolls ||= overflowY === "auto";
      const isCutAcross = common(box, bounds, "left", "right") < box.width - 1;
      const isCutDown = !scrolls && common(box, bounds, "top", "bottom") < box.height - 1;
      if (isCutAcross || isCutDown) faults.push(`${name} leaves ${parent.localName}.${parent.className}`);
    }
    for (const other of items.slice(0, index)) {
      const own =
        other.element.contains(element) ||
        element.control === other.element ||
        other.element.control === element;
      const meet = common(box, other.box, "left", "right") > 1 && common(box, other.box, "top", "bottom") > 1;
      if (meet && !own && layerOf(item) === layerOf(other)) faults.push(`${name} overlaps ${other.name}`);
    }
  }
  return [...new Set(faults)];
}

test("every part of the page fits, in each width and text size", async (t) => {
  // "null" is the origin of the saved file.
  const visitor = await visit(t, "#codec=contour&left.codec=jpeg&lock=0&show=depth-error", {
    otherOrigin: "null",
  });
  const { page } = visitor;
  const browser = await page.context().newCDPSession(page);
  const found = [];
  const check = async (where) => {
    await page.evaluate(widenLetters);
    for (const [width, standard] of SIZES) {
      await browser.send("Page.setFontSizes", { fontSizes: { standard } });
      await page.setViewportSize({ width, height: 740 });
      assert.equal(
        await page.evaluate(() => getComputedStyle(document.documentElement).fontSize),
        `${standard}px`,
      );
      const faults = await page.evaluate(layoutFaults);
      if (faults.length > 0)
        found.push(`${where}, ${width} px, text ${standard} px: ${faults.slice(0, 5).join("; ")}`);
    }
  };
  const checkDialog = async (where) => {
    await check(where);
    await page.keyboard.press("Escape");
  };

  await page.locator('#view[data-left="jpeg"]').waitFor();
  await visitor.settled();
  await page.locator("details").evaluateAll((drawers) => {
    for (const drawer of drawers) Object.assign(drawer, { name: "", open: true });
  });
  await check("two codecs");
  await visitor.open([1, 2].map((frame) => upload(`depth${frame}.pgm`, pgm(97, 71, discOnSlope))));
  await page.getByLabel("Against").selectOption("");
  await visitor.codec.selectOption("fourier-cs");
  await visitor.opened(97);
  await check("a sequence");
  await visitor.codec.selectOption("contour");
  await visitor.choice("Show", "3D view").click();
  await visitor.open([ownScene(LONG_NAME)[0], upload("depth.pgm", pgm(64, 64, discOnSlope))]);
  await page.getByRole("button", { name: "Stretch" }).waitFor();
  await check("an error");
  await visitor.open(ownScene(LONG_NAME));
  await visitor.opened(WIDTH);
  const link = await visitor.copyLink();
  // A status is gone too soon to be measured.
  await page
    .locator("#activity")
    .evaluate((status) => status.append("Estimating depth from the photos… 50 %"));
  await check("own files");

  await press(page, "Download");
  await download(page, "Depth only");
  await checkDialog("downloads");
  await press(page, "Share");
  await page.getByText("Link to a file that you host").click();
  await offeredLink(page);
  const saved = join(scratch(t), "saved.html");
  writeFileSync(saved, (await download(page, "Save as HTML file")).bytes);
  await checkDialog("share");
  await press(page, "Compare all");
  await page.locator('dialog svg [role="button"]').nth(3).waitFor({ state: "attached" });
  await page.getByRole("button", { name: "Stop" }).click();
  await checkDialog("comparison");
  await page.goto(new URL(`#file=https://${"host".repeat(12)}.invalid/a.dlab`, link).href);
  await page.getByRole("dialog", { name: "Fetch this scene?" }).waitFor();
  await checkDialog("consent");
  await page.goto(link.replace("#", "?embed#"));
  await page.locator('#view[data-depth="decoded"]').waitFor();
  await check("embedded");
  await page.goto(pathToFileURL(saved).href);
  await page.locator("[data-viewpoint]").waitFor();
  await check("saved file");
  assert.deepEqual(found, []);
});
