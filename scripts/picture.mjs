// npm run picture: photographs the page in dist/ for the manual, and its first scene for the README and for link previews.
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ensureChromium } from "./lib/install.mjs";
import { fail, root, say } from "./lib/shell.mjs";

if (!existsSync(join(root, "dist/index.html"))) fail("There is no built page. Run: npm run build");
ensureChromium();
// The harness imports what the build made.
const { launch, serve } = await import("../tests/browser/harness.mjs");
const { download, press } = await import("../tests/browser/sharing.mjs");
const [server, browser] = [await serve("dist"), await launch()];
try {
  const viewport = { width: 1360, height: 850 };
  const page = await browser.newPage({ viewport, colorScheme: "dark", reducedMotion: "reduce" });
  page.setDefaultTimeout(120_000);
  await page.goto(`${server.url}#codec=contour&bpp=0.05&left.codec=jpeg2000&x=0.7`);
  await page.locator('#results[aria-busy="false"]').waitFor();
  await page.locator('#view[data-depth="decoded"]').waitFor();
  await page.locator("#left-bytes", { hasText: "bytes" }).waitFor();
  // The left side's picture follows its figures, and nothing marks its arrival.
  await page.waitForTimeout(3000);
  await page.screenshot({ path: join(root, "docs/page.jpg"), quality: 88 });
  await page.setViewportSize({ width: 1200, height: 800 });
  await page.goto(`${server.url}#alone=1&bpp=0.4`);
  await page.locator('.alone #results[aria-busy="false"]').waitFor({ state: "attached" });
  await page.locator(".controls").evaluate((controls) => controls.remove());
  await page.waitForTimeout(3000);
  const clip = { x: 0, y: 60, width: 1200, height: 630 };
  await page.screenshot({ path: join(root, "www/public/preview.jpg"), quality: 80, clip });
  await page.reload();
  await page.locator("#open-lab").click();
  await press(page, "Download");
  await page.getByLabel("Length", { exact: true }).selectOption("3");
  await page.getByLabel("Resolution").selectOption("480");
  writeFileSync(join(root, "docs/scene.gif"), (await download(page, "GIF")).bytes);
  say("Wrote docs/page.jpg, docs/scene.gif and www/public/preview.jpg");
} finally {
  await browser.close();
  server.close();
}
