// Two photos and no depth map.
import assert from "node:assert/strict";
import { test } from "node:test";
import { loadCore, pgm, upload } from "./harness.mjs";
import { site } from "./visitor.mjs";

const visit = site();
const views = loadCore().Scene.sample("still-life", 240).toData()[0].views;
const [left, right] = [views[0], views.at(-1)];

function ppm({ width, height, rgba }) {
  return Buffer.concat([Buffer.from(`P6\n${width} ${height}\n255\n`), rgba.filter((_, at) => at % 4 < 3)]);
}

function correlation(a, b) {
  const centred = (values) => {
    const mean = values.reduce((sum, value) => sum + value) / values.length;
    return values.map((value) => value - mean);
  };
  const dot = (u, v) => u.reduce((sum, value, at) => sum + value * v[at], 0);
  const [u, v] = [centred(a), centred(b)];
  return dot(u, v) / Math.sqrt(dot(u, u) * dot(v, v));
}

test("two photos become a scene that the camera slides through", async (t) => {
  const visitor = await visit(t);
  await visitor.open([upload("left.ppm", ppm(left.photo)), upload("right.ppm", ppm(right.photo))]);
  await visitor.page.getByText("estimated from the photos").waitFor();
  await visitor.settled();
  const [estimate] = await visitor.renderedDepth();
  assert.ok(correlation(estimate.split(",").map(Number), [...left.depth.samples]) > 0.85);

  const before = await visitor.picture("Rendered view");
  await visitor.slider.press("End");
  await visitor.settled();
  assert.notEqual(await visitor.picture("Rendered view"), before);

  assert.equal(await visitor.codec.inputValue(), "contour");
  await visitor.codec.selectOption("wavelet");
  await visitor.settled();
  const [joint] = await visitor.renderedDepth();
  assert.ok(joint !== estimate && correlation(joint.split(",").map(Number), [...left.depth.samples]) > 0.5);
});

test("two grey pictures can be marked as photos", async (t) => {
  const grey = ({ width, height, rgba }) => pgm(width, height, (x, y) => rgba[4 * (y * width + x) + 1]);
  const visitor = await visit(t);
  await visitor.open([upload("a.pgm", grey(left.photo)), upload("b.pgm", grey(right.photo))]);
  await visitor.page.getByRole("button", { name: "Both are photos" }).click();
  await visitor.page.getByText("estimated from the photos").waitFor();
  await visitor.settled();
  const [estimate] = await visitor.renderedDepth();
  assert.ok(correlation(estimate.split(",").map(Number), [...left.depth.samples]) > 0.7);
});

test("photos of different sizes, or that do not match along rows, are refused", async (t) => {
  const visitor = await visit(t);
  await visitor.open([
    upload("left.ppm", ppm(left.photo)),
    upload(
      "im1.pgm",
      pgm(50, 40, (x, y) => x + y),
    ),
  ]);
  await visitor.alert.getByText("50×40").waitFor();
  const other = loadCore().Scene.sample("balloons", 240).toData()[0].views[0].photo;
  await visitor.open([upload("left.ppm", ppm(left.photo)), upload("right.ppm", ppm(other))]);
  await visitor.alert.getByText("along rows").waitFor();
});
