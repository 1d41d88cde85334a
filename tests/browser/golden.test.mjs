// Links made by earlier releases open in the page as they did.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { crc32 } from "node:zlib";
import { root } from "../../scripts/lib/shell.mjs";
import { loadCore } from "./harness.mjs";
import { site } from "./visitor.mjs";

const visit = site();
const golden = (name) => readFileSync(join(root, "tests/golden", name), "utf8");
const entries = (text) => Object.fromEntries(new URLSearchParams(text));
const POSE_LEFT_OUT = { x: "0.5", y: "0", z: "0", strength: "1", focus: "0.5" };
const settingsOf = (link) => loadCore().unpackLink(link).settings;

for (const [, checksum, name] of golden("checksums.txt").matchAll(/(\w+) (.*\.link)/g)) {
  test(`${name} shows its depth from its viewpoint`, async (t) => {
    const visitor = await visit(t, `#${golden(name)}`);
    await visitor.settled();
    const [samples] = await visitor.renderedDepth();
    assert.equal(crc32(Uint8Array.from(samples.split(","))), Number.parseInt(checksum, 16));
    assert.equal(await visitor.slider.inputValue(), "0.7");
    assert.ok(await visitor.codec.isVisible());
  });
}

test("settings.link restores every setting", async (t) => {
  const link = golden("settings.link");
  const visitor = await visit(t, `#${link}`);
  // The address bar follows the page's state.
  await visitor.page.waitForURL(/#codec=/);
  assert.deepEqual(entries(new URL(visitor.page.url()).hash.slice(1)), entries(settingsOf(link)));
});

for (const name of ["built-in.link", "overlay.link", "comparison.link", "sequence.link"]) {
  test(`${name} is passed on with every setting`, async (t) => {
    const visitor = await visit(t, `#${golden(name)}`, { reducedMotion: "no-preference" });
    await visitor.page.locator('#results[aria-busy="false"]').waitFor();
    const again = new URL(await visitor.copyLink()).hash;
    const { alone, ...settings } = entries(settingsOf(again));
    assert.deepEqual({ ...POSE_LEFT_OUT, ...settings }, entries(settingsOf(golden(name))));
  });
}

test("settings that are written out, as in the address bar, are restored too", async (t) => {
  const settings = settingsOf(golden("overlay.link"));
  const { page } = await visit(t, `#${settings}&unknown=1`);
  await page.waitForURL(({ hash }) => !hash.includes("unknown"));
  assert.deepEqual(entries(new URL(page.url()).hash.slice(1)), entries(settings));
});

test("a pose that a link leaves out is the released one", async (t) => {
  const { page } = await visit(t, "#codec=contour");
  await page.waitForURL(/focus=/);
  const { x, y, z, strength, focus } = entries(new URL(page.url()).hash.slice(1));
  assert.deepEqual({ x, y, z, strength, focus }, POSE_LEFT_OUT);
});

test("hosted.link offers to fetch its file", async (t) => {
  const { page } = await visit(t, `#${golden("hosted.link")}`);
  await page.getByRole("dialog").getByText("depth.example").waitFor();
});
