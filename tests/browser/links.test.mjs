// Links that fit a length, name a hosted file or are embedded, and the address bar.
import assert from "node:assert/strict";
import { createServer } from "node:http";
import { test } from "node:test";
import { discOnSlope, pgm, upload } from "./harness.mjs";
import { download, meanDifference, offeredLink, pixelsOf, press, WIDTH, withOwnScene } from "./sharing.mjs";
import { site } from "./visitor.mjs";

const visit = site();

/** A second site, which answers each path with `files[path]` and notes the requests. */
async function host(t, files) {
  const requests = [];
  const server = createServer(({ url, headers }, response) => {
    requests.push({ url, ...headers });
    const type = url.endsWith(".html") ? "text/html" : "application/octet-stream";
    response.writeHead(200, { "Access-Control-Allow-Origin": "*", "Content-Type": type }).end(files[url]);
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  t.after(() => server.close().closeAllConnections());
  return { origin: `http://127.0.0.1:${server.address().port}`, requests };
}

test("a link is fitted to a length, and the preview is what arrives", async (t) => {
  const { page } = await withOwnScene(await visit(t));
  const original = await pixelsOf(page.locator("#view"));
  await press(page, "Share");
  const full = await offeredLink(page);
  const says = (text) => page.getByRole("dialog").getByText(text).waitFor();
  await says("The link contains the picture");
  await says(`${full.length.toLocaleString("en")} characters`);
  await says("Too long for Telegram");

  const errors = [];
  for (const [name, most] of Object.entries({ Telegram: 4096, Discord: 2000 })) {
    await page.getByRole("radio", { name }).check();
    const { length } = await offeredLink(page);
    assert.ok(length <= most && length > 0.9 * most, `${length} characters`);
    await says(`Fits ${name}`);
    errors.push(meanDifference(await pixelsOf(page.locator("dialog canvas")), original));
  }
  assert.ok(errors[0] < errors[1] && errors[1] < 12, `${errors}`);

  await press(page, "Copy");
  await says("The link is copied");
  const recipient = await visit(t, await page.evaluate(() => navigator.clipboard.readText()));
  await recipient.settled();
  const arrived = await pixelsOf(recipient.page.locator("#view"));
  assert.equal(meanDifference(arrived, await pixelsOf(page.locator("dialog canvas"))), 0);
  assert.equal(new URL(page.url()).hash, "", "the user's own files stay out of the history");

  await page.getByRole("button", { name: "Copy embed code" }).click();
  await says("The embed code is copied");
  const snippet = await page.evaluate(() => navigator.clipboard.readText());
  const blog = await host(t, { "/post.html": `<!doctype html>${snippet}` });
  const reader = await visit(t, `${blog.origin}/post.html`, { otherOrigin: new URL(full).origin });
  const frame = reader.page.frameLocator("iframe");
  await frame.locator('#view[data-depth="decoded"]').waitFor();
  assert.equal(meanDifference(await pixelsOf(frame.locator("#view")), arrived), 0);
  assert.ok(await frame.getByRole("slider", { name: "Viewpoint" }).isVisible());
  assert.ok(!(await frame.getByLabel("Codec", { exact: true }).first().isVisible()));
  assert.equal(await frame.locator("html").evaluate((html) => html.scrollHeight), 480);
});

const noise = (x, y) => Math.imul(x * 7919 + y, x + 104729 * y) >>> 9;

test("one click gives at most 32,000 characters, and says where that fits and what was reduced", async (t) => {
  const visitor = await visit(t);
  const photo = pgm(1080, 240, (x, y) => 80 * (x % 3) + (noise(Math.floor(x / 6), y >> 1) & 95));
  photo.write("P6\n360  240");
  await visitor.open([upload("photo.ppm", photo), upload("depth.pgm", pgm(360, 240, discOnSlope))]);
  await visitor.opened(360);
  const { length } = await visitor.copyLink();
  assert.ok(length <= 32_000 && length > 30_000, `${length} characters`);
  await visitor.page.getByText(/It fits WhatsApp.*the photo is compressed at 360×240/).waitFor();
});

test("no link is too long for Firefox", async (t) => {
  const visitor = await visit(t, "#codec=contour&error=none");
  const { page } = visitor;
  await visitor.settled();
  await visitor.open([
    upload(
      "depth.pgm",
      pgm(1000, 580, (x, y) => 60 * x + (noise(x, y) & 4095), 65535),
    ),
  ]);
  await visitor.opened(1000);
  await press(page, "Share");
  await page.getByRole("radio", { name: "Full" }).check();
  await page.getByText("which Firefox cannot open").waitFor();
});

test("a hosted file is fetched only once the user agrees, and without credentials", async (t) => {
  const sender = await withOwnScene(await visit(t));
  await press(sender.page, "Download");
  const { bytes } = await download(sender.page, "With photos");
  await press(sender.page, "Close");
  const { origin, requests } = await host(t, { "/a.dlab": bytes, "/huge.dlab": Buffer.alloc(65 * 2 ** 20) });
  await press(sender.page, "Share");
  await sender.page.getByText("Link to a file that you host").click();
  await sender.page.getByLabel("Its address").fill(`${origin}/a.dlab`);
  await sender.page.keyboard.press("Enter");
  const link = await offeredLink(sender.page);
  assert.ok(link.length < 400, link);

  const recipient = await visit(t, link, { otherOrigin: origin });
  const { page } = recipient;
  await page.context().addCookies([{ name: "session", value: "secret", url: origin }]);
  await page.getByRole("dialog").getByText(new URL(origin).host).waitFor();
  await press(page, "Cancel");
  await recipient.alert.getByText("not fetched").waitFor();
  assert.deepEqual(requests, []);

  await page.reload();
  await press(page, "Fetch the file");
  await recipient.opened(WIDTH);
  assert.ok((await recipient.renderedDepth())[0] === (await sender.renderedDepth())[0]);
  const sent = requests.map(({ url, cookie, referer }) => [url, cookie, referer]);
  assert.deepEqual(sent, [["/a.dlab", undefined, undefined]]);

  await page.goto(new URL(`#file=${origin}/huge.dlab`, link).href);
  await press(page, "Fetch the file");
  await recipient.alert.getByText("over the limit of 64 MB").waitFor();
  await page.goto(new URL("#file=data:,nothing", link).href);
  await recipient.alert.getByText("must begin with https://").waitFor();
});

test("the address bar follows the state, slowly enough for Safari", async (t) => {
  const visitor = await visit(t);
  const { page } = visitor;
  await visitor.settled();
  const updates = await visitor.slider.evaluate(async (slider) => {
    const [replace, times] = [history.replaceState.bind(history), []];
    history.replaceState = (...how) => times.push(performance.now()) && replace(...how);
    for (let step = 0; step <= 100; step++) {
      slider.value = step / 100;
      slider.dispatchEvent(new Event("input", { bubbles: true }));
      await new Promise((next) => setTimeout(next, 35));
    }
    return times;
  });
  assert.ok(
    updates.length > 1 && updates.slice(1).every((time, at) => time - updates[at] > 500),
    `${updates}`,
  );
  await page.waitForURL(/[#&]x=1(&|$)/);
  await visitor.settled();
  const before = await visitor.picture("Rendered view");
  await page.reload();
  await visitor.settled();
  assert.ok((await visitor.picture("Rendered view")) === before);
});
