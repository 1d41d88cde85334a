// One person's visit to the page, in a browser context of its own.
import assert from "node:assert/strict";
import { after, before } from "node:test";
import { launch, serve } from "./harness.mjs";

/** Generous, since coding shares a slow machine with other work. No test waits this long to pass. */
const PATIENCE_MS = 120_000;

/** Serves dist/ for the tests of one file. Returns `visit(t, address, options)`, where the address may be relative. */
export function site() {
  let server;
  let browser;
  before(async () => {
    [server, browser] = [await serve("dist"), await launch()];
  });
  after(async () => {
    await browser?.close();
    server?.close();
  });
  return (t, address = "", options = {}) => visit(t, browser, new URL(address, server.url).href, options);
}

/**
 * Opens `url`. When test `t` ends, it fails if the console was used, unless as `expected`, or a request left the
 * origin, unless for `otherOrigin`.
 */
async function visit(t, browser, url, { otherOrigin, expected, ...options }) {
  const context = await browser.newContext({
    viewport: { width: 1440, height: 900 },
    // Skips the built-in scene's sway, so that pictures hold still.
    reducedMotion: "reduce",
    permissions: ["clipboard-read", "clipboard-write"],
    ...options,
  });
  context.setDefaultTimeout(PATIENCE_MS);
  const faults = [];
  context.on(
    "console",
    (message) => expected?.test(message.text()) || faults.push(`console: ${message.text()}`),
  );
  context.on("weberror", (error) => faults.push(`uncaught: ${error.error()}`));
  context.on("request", (request) => {
    if (![new URL(url).origin, otherOrigin].includes(new URL(request.url()).origin))
      faults.push(`request: ${request.url()}`);
  });
  t.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  const page = await context.newPage();
  await page.addInitScript(recordRenderedScene);
  await page.goto(url);
  return new Visitor(page);
}

/** Runs in the page, and keeps the scene that was last sent to the right side's render worker. */
function recordRenderedScene() {
  window.Worker = class extends Worker {
    constructor(url, options) {
      super(url, options);
      this.isRight = options?.name === "interactive right";
    }

    postMessage(message, ...rest) {
      if (this.isRight && message.path?.[0] === "load") window.renderedScene = message.argumentList[0].value;
      super.postMessage(message, ...rest);
    }
  };
}

class Visitor {
  constructor(page) {
    this.page = page;
    this.slider = page.getByRole("slider", { name: "Viewpoint" });
    this.size = page.getByRole("slider", { name: "Size", exact: true });
    this.codec = page.getByLabel("Codec", { exact: true });
    this.alert = page.getByRole("alert");
  }

  /** Waits until nothing is being coded, and the picture shows the decoded depth from the slider's place. */
  async settled() {
    await this.page.locator('#results[aria-busy="false"]').waitFor({ state: "attached" });
    const viewpoint = Number(await this.slider.inputValue());
    const current = `#view[aria-busy="false"][data-depth="decoded"][data-viewpoint="${viewpoint}"]`;
    await this.page.locator(current).waitFor({ state: "attached" });
  }

  /** Waits for a scene whose depth is `width` pixels wide to be opened and coded. */
  async opened(width) {
    await this.page.locator(`#original-depth[width="${width}"]`).waitFor({ state: "attached" });
    await this.settled();
  }

  choice(group, name) {
    return this.page.getByRole("group", { name: group }).getByRole("radio", { name, exact: true });
  }

  async open(files) {
    // The buttons work once the controls are there.
    await this.page.locator("#size-control > *").waitFor();
    const choosing = this.page.waitForEvent("filechooser");
    await this.page.getByRole("button", { name: "Open files" }).click();
    await (await choosing).setFiles(files);
  }

  /** The pixels of the canvas called `name`, as a data URL. */
  picture(name) {
    return this.page.locator(`canvas[aria-label="${name}"]`).evaluate((canvas) => canvas.toDataURL());
  }

  /** Every sample of the depth maps that the picture is rendered from, one string a map. */
  renderedDepth() {
    return this.page.evaluate(() => window.renderedScene.views.map((view) => view.depth.samples.join()));
  }

  async figure(id) {
    return Number.parseFloat((await this.page.locator(`#${id}`).textContent()).replaceAll(",", ""));
  }

  async copyLink() {
    if (await this.page.locator("#open-lab").isVisible()) await this.page.locator("#open-lab").click();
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
