// The page without a network, and after a new release.
import assert from "node:assert/strict";
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { root } from "../../scripts/lib/shell.mjs";
import { serve } from "./harness.mjs";
import { download, offeredLink, press, withOwnScene } from "./sharing.mjs";
import { site } from "./visitor.mjs";

const visit = site();

test("a new release is picked up, and works offline after that one visit", async (t) => {
  const copy = join(root, "target/released");
  cpSync(join(root, "dist"), copy, { recursive: true });
  const server = await serve("target/released");
  t.after(() => {
    server.close();
    rmSync(copy, { recursive: true });
  });
  const visitor = await visit(t, server.url);
  const { page } = visitor;
  await page.waitForFunction(() => navigator.serviceWorker.controller);

  const edit = (name, from, to) =>
    writeFileSync(join(copy, name), readFileSync(join(copy, name), "utf8").replace(from, to));
  edit("index.html", /<title>.*</, "<title>Next<");
  edit("service-worker.js", /"version":"/, "$&next");
  await page.addInitScript(() =>
    navigator.serviceWorker.addEventListener("controllerchange", () =>
      Object.assign(window, { updated: true }),
    ),
  );
  await page.reload();
  assert.equal(await page.title(), "Next");
  await page.waitForFunction(() => window.updated);

  const withAvif = async () => {
    await withOwnScene(visitor);
    await visitor.codec.selectOption("avif");
    await page.locator("#right-name", { hasText: "AVIF" }).waitFor();
    await visitor.settled();
  };
  await withAvif();

  server.close();
  await page.reload();
  assert.equal(await page.title(), "Next");
  await withAvif();
  await press(page, "Share");
  assert.match(await offeredLink(page), /#v1\./);
  assert.match((await download(page, "Save as HTML file")).bytes.toString(), /^<!doctype html>/);
});
