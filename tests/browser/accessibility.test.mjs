// What axe finds on the page and in each dialog.
import assert from "node:assert/strict";
import { test } from "node:test";
import axe from "axe-core";
import { offeredLink, press, withOwnScene } from "./sharing.mjs";
import { site } from "./visitor.mjs";

const visit = site();

async function seriousViolations(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ["violations"] }));
  const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
  return serious.flatMap(({ id, nodes }) => nodes.map(({ target }) => `${id}: ${target}`));
}

for (const [width, height] of [
  [1440, 900],
  [360, 740],
]) {
  test(`axe finds nothing serious at ${width} px, in light and dark`, async (t) => {
    const visitor = await withOwnScene(await visit(t, "", { viewport: { width, height } }));
    const { page } = visitor;
    const found = [];
    const check = async (where) => {
      for (const colorScheme of ["light", "dark"]) {
        await page.emulateMedia({ colorScheme });
        found.push(...(await seriousViolations(page)).map((fault) => `${where}, ${colorScheme}: ${fault}`));
      }
    };
    await page.locator("details").evaluateAll((drawers) => {
      for (const drawer of drawers) Object.assign(drawer, { name: "", open: true });
    });
    await check("page");
    await press(page, "Download");
    await check("downloads");
    await page.keyboard.press("Escape");
    await press(page, "Share");
    await page.getByText("Link to a file that you host").click();
    const link = await offeredLink(page);
    await check("share");
    await page.keyboard.press("Escape");
    await press(page, "Compare all");
    await page.locator('dialog svg [role="button"]').nth(3).waitFor({ state: "attached" });
    await check("comparison");
    await page.keyboard.press("Escape");
    await page.goto(new URL(`#file=${new URL("a.dlab", page.url())}`, page.url()).href);
    await page.getByRole("dialog", { name: "Fetch this scene?" }).waitFor();
    await check("consent");
    await page.keyboard.press("Escape");
    await visitor.alert.getByText("not fetched").waitFor();
    await check("error");
    await page.goto(link);
    await page.locator("#open-lab").waitFor();
    await visitor.settled();
    await check("recipient");
    assert.deepEqual(found, []);
  });
}
