// One person's visit to the page, in a browser context of its own.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";

/** Generous, since coding shares a slow machine with other work. No test waits this long to pass. */
const PATIENCE_MS = 120_000;

/** Opens `url`. When test `t` ends, it fails if the console was used or a request left the origin. */
export async function visit(t, browser, url, options = {}) {
  const context = await browser.newContext({
    viewport: { width: 1440, height: 900 },
    permissions: ["clipboard-read", "clipboard-write"],
    ...options,
  });
  context.setDefaultTimeout(PATIENCE_MS);
  const faults = [];
  context.on("console", (message) => faults.push(`console: ${message.text()}`));
  context.on("weberror", (error) => faults.push(`uncaught: ${error.error()}`));
  context.on("request", (request) => {
    if (new URL(request.url()).origin !== new URL(url).origin) faults.push(`request: ${request.url()}`);
  });
  t.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  const page = await context.newPage();
  await page.goto(url);
  return new Visitor(page);
}

class Visitor {
  constructor(page) {
    this.page = page;
    this.slider = page.getByRole("slider", { name: "Viewpoint" });
    this.alert = page.getByRole("alert");
  }

  /** Waits until nothing is being coded, and the picture shows the decoded depth from the slider's place. */
  async settled() {
    await this.page.locator('#results[aria-busy="false"]').waitFor();
    const viewpoint = Number(await this.slider.inputValue());
    const current = `#view[data-depth="decoded"][data-viewpoint="${viewpoint}"]`;
    await this.page.locator(current).waitFor({ state: "attached" });
  }

  async open(files, button = "Open files") {
    const choosing = this.page.waitForEvent("filechooser");
    await this.page.getByRole("button", { name: button }).click();
    await (await choosing).setFiles(files);
  }

  /** A digest of the pixels of the canvas called `name`. */
  async picture(name) {
    const canvas = this.page.locator(`canvas[aria-label="${name}"]`);
    return createHash("sha256")
      .update(await canvas.evaluate((element) => element.toDataURL()))
      .digest("hex");
  }

  async figure(id) {
    return Number.parseFloat((await this.page.locator(`#${id}`).textContent()).replaceAll(",", ""));
  }

  async copyLink() {
    await this.page.getByRole("button", { name: "Copy link" }).click();
    await this.page.getByText("Link copied").waitFor();
    return this.page.evaluate(() => navigator.clipboard.readText());
  }

  /** The role that the page gave to each file, by the file's name. */
  roles() {
    return this.page.locator("#file-list select").evaluateAll((menus) => {
      const entry = (menu) => [menu.labels[0].textContent, menu.selectedOptions[0].text];
      return Object.fromEntries(menus.map(entry));
    });
  }
}
