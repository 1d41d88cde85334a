// The first view is small, and the rest of the core comes when it is needed.
import assert from "node:assert/strict";
import { test } from "node:test";
import { gzippedBytes } from "./harness.mjs";
import { ownScene, WIDTH, withOwnScene } from "./sharing.mjs";
import { site } from "./visitor.mjs";

const visit = site();
const WHOLE = /depthlab_bg.*\.wasm/;

/** Loads the page again, and gives the paths of all that it fetched until the picture was done. */
async function reloaded(visitor) {
  const paths = new Set();
  visitor.page.context().on("request", (request) => paths.add(request.url().match(/assets\/.*/)?.[0] ?? ""));
  await visitor.page.reload();
  await visitor.settled();
  return [...paths];
}

/** Without a service worker, which fetches everything for use offline once the first view is there. */
function visitOnline(t, address) {
  return visit(t, address, { serviceWorkers: "block", expected: /Service Worker|ERR_FAILED/ });
}

test("the first view, and that of a link, need at most 600 KB", async (t) => {
  const visitor = await visitOnline(t);
  const paths = await reloaded(visitor);
  assert.ok(paths.some((path) => path.endsWith(".wasm")));
  assert.ok(gzippedBytes("dist", paths) <= 600_000, `${gzippedBytes("dist", paths)} bytes`);

  await withOwnScene(visitor);
  const received = await reloaded(await visitOnline(t, await visitor.copyLink()));
  assert.ok(gzippedBytes("dist", received) <= 600_000, `${gzippedBytes("dist", received)} bytes`);
});

test("if the rest does not load, the page says so, goes on working, and tries again", async (t) => {
  const visitor = await visitOnline(t);
  const { page } = visitor;
  await page.route(WHOLE, (route) => route.abort());
  await visitor.settled();
  await visitor.open(ownScene());
  await visitor.alert.getByText("did not load (no connection)").waitFor();

  const before = await visitor.figure("right-bytes");
  await visitor.size.press("PageUp");
  await page.locator('#results[aria-busy="true"]').waitFor();
  await visitor.settled();
  assert.ok((await visitor.figure("right-bytes")) > before);

  await page.unroute(WHOLE);
  await visitor.open(ownScene());
  await visitor.opened(WIDTH);
});
