// Calibrated cameras: the built-in arc, and rigs that are dropped on the page.
import assert from "node:assert/strict";
import { test } from "node:test";
import { discOnSlope, pgm, upload } from "./harness.mjs";
import { site } from "./visitor.mjs";

const visit = site();
const marks = (visitor) => visitor.page.locator("#camera-marks span").allTextContents();

/** Microsoft's layout: three cameras that turn towards each other, of which the last has no pictures. */
function turnedRig(name) {
  const camera = (at) => {
    const [sin, cos] = [Math.sin(0.05 * at), Math.cos(0.05 * at)];
    return `${at}\n900 0 511.5\n0 900 383.5\n0 0 1\n0 0\n${cos} 0 ${sin} ${-4 * at}\n0 1 0 0\n${-sin} 0 ${cos} 0\n`;
  };
  return [
    upload(name, Buffer.from([0, 1, 2].map(camera).join("\n"))),
    ...[0, 1].map((at) => upload(`depth-cam${at}-f000.pgm`, pgm(128, 96, discOnSlope))),
  ];
}

test("the slider travels the arc, and the plan shows where it is", async (t) => {
  const visitor = await visit(t, "#scene=arc");
  await visitor.opened(660);
  assert.deepEqual(await marks(visitor), ["cam0", "cam1", "cam2", "cam3"]);
  const both = async () => [
    await visitor.picture("Rendered view"),
    await visitor.picture("The cameras from above"),
  ];
  const before = await both();
  await visitor.slider.press("Home");
  await visitor.settled();
  for (const [at, after] of (await both()).entries()) assert.ok(after !== before[at]);
  assert.ok((await visitor.figure("view-psnr")) > 20);

  await visitor.choice("Scene", "Balloons").check();
  await visitor.page.locator("#plan").waitFor({ state: "hidden" });
});

test("a rig asks for its depth range, and its link keeps the cameras", async (t) => {
  const visitor = await visit(t);
  await visitor.open(turnedRig("calibParams-mine.txt"));
  await visitor.alert.getByText("depth range of camera cam0").waitFor();
  await visitor.page.getByLabel("Nearest").fill("40");
  await visitor.page.getByLabel("Farthest").fill("130");
  await visitor.page.getByLabel("Farthest").press("Enter");
  await visitor.opened(128);
  await visitor.page.getByText("kept as viewpoints: cam2").waitFor();

  const recipient = await visit(t, await visitor.copyLink());
  await recipient.opened(128);
  assert.deepEqual(await marks(recipient), ["cam0", "cam1"]);
  for (const name of ["The cameras from above", "Rendered view"])
    assert.ok((await recipient.picture(name)) === (await visitor.picture(name)), name);
});

test("a recording's frames are cameras or a video, as chosen", async (t) => {
  const frames = [1, 2, 3].flatMap((at) => [
    upload(`frame-00000${at}.pose.txt`, Buffer.from(`1 0 0 ${at / 10}\n0 1 0 0\n0 0 1 0\n0 0 0 1\n`)),
    upload(
      `frame-00000${at}.depth.pgm`,
      pgm(64, 48, (x, y) => 1000 + 9 * x + y, 65535),
    ),
  ]);
  const visitor = await visit(t);
  await visitor.open(frames);
  await visitor.opened(64);
  assert.equal((await marks(visitor)).length, 3);
  await visitor.page.getByLabel("The frames are cameras").uncheck();
  await visitor.page.getByRole("slider", { name: "Frame" }).waitFor();
  assert.ok(await visitor.page.locator("#plan").isHidden());
});
