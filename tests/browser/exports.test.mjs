// Videos and meshes, each read by something other than the code that wrote it.
import assert from "node:assert/strict";
import { test } from "node:test";
import validator from "gltf-validator";
import { Raycaster, Vector3 } from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
import {
  download,
  framesOfVideo,
  HEIGHT,
  meanDifference,
  pixelsOf,
  press,
  WIDTH,
  withOwnScene,
} from "./sharing.mjs";
import { site } from "./visitor.mjs";

const visit = site();

/** Runs in the page: as `framesOfVideo`, by the browser's decoder of pictures. */
async function framesOfGif([base64, width, height]) {
  const data = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  const decoder = new ImageDecoder({ type: "image/gif", data });
  await decoder.tracks.ready;
  const { frameCount, repetitionCount } = decoder.tracks.selectedTrack;
  const [context, frames] = [
    new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true }),
    [],
  ];
  context.imageSmoothingQuality = "high";
  let image;
  for (const frameIndex of [0, 1, frameCount / 4, frameCount - 1]) {
    ({ image } = await decoder.decode({ frameIndex }));
    context.drawImage(image, 0, 0, width, height);
    frames.push([...context.getImageData(0, 0, width, height).data]);
  }
  return { count: frameCount, size: [image.displayWidth, image.displayHeight], frames, repetitionCount };
}

test("a video and a GIF show the motion and loop without a jump, and making one can be cancelled", async (t) => {
  const visitor = await withOwnScene(await visit(t, "", { expected: /404/ }));
  const { page } = visitor;
  const views = [await pixelsOf(page.locator("#view"))];
  await visitor.slider.fill("0.45");
  await visitor.settled();
  views.push(await pixelsOf(page.locator("#view")));
  await visitor.slider.fill("0");
  await press(page, "Download");
  await page.getByLabel("Length", { exact: true }).selectOption("12");
  await page.getByLabel("Resolution").selectOption("1080");
  await press(page, "Video");
  await page.waitForFunction(() => document.querySelector("dialog progress").value > 0);
  await press(page, "Cancel");
  await page.getByRole("progressbar", { name: "Making the video" }).waitFor({ state: "hidden" });

  await page.getByLabel("Length", { exact: true }).selectOption("3");
  await page.getByLabel("Resolution").selectOption("480");
  // A page of the site without its security policy. The browser asks it for an icon.
  const player = await page.context().newPage();
  await player.goto(new URL("preview.jpg", page.url()).href);
  for (const [label, read, ending, wanted] of [
    ["Video", framesOfVideo, /\.(mp4|webm)$/, [90, [720, 480]]],
    ["GIF", framesOfGif, /\.gif$/, [60, [360, 240]]],
  ]) {
    const { name, bytes } = await download(page, label);
    const { count, size, frames, repetitionCount } = await player.evaluate(read, [
      bytes.toString("base64"),
      WIDTH,
      HEIGHT,
    ]);
    assert.match(name, ending);
    assert.deepEqual([count, size, repetitionCount ?? Infinity], [...wanted, Infinity]);
    const [first, second, quarter, last] = frames;
    for (const [at, frame] of [
      [0, first],
      [1, quarter],
      [0, last],
    ]) {
      const [own, other] = [at, 1 - at].map((view) => meanDifference(frame, views[view]));
      assert.ok(own < 6 && own < other, `${label}: ${own} and ${other}`);
    }
    // The last frame is a step before the first, as the second is a step after it.
    const [seam, swing] = [last, quarter].map((frame) => meanDifference(frame, second));
    assert.ok(seam < swing, `${label}: ${seam} and ${swing}`);
  }
});

test("a mesh passes Khronos's validator, keeps its name as text, and is torn in three.js", async (t) => {
  const name = '<b>"=1+1';
  const { page } = await withOwnScene(await visit(t), `${name}.png`);
  await press(page, "Download");
  const bytes = new Uint8Array((await download(page, "GLB")).bytes);
  const { issues } = await validator.validateBytes(bytes);
  assert.deepEqual(
    issues.messages.filter(({ severity }) => severity < 2),
    [],
  );

  // Node decodes no pictures.
  const loader = new GLTFLoader().register(() => ({ name: "bare", loadTexture: async () => null }));
  globalThis.self ??= globalThis;
  const [mesh] = (await loader.parseAsync(bytes.buffer, "")).scene.children;
  assert.equal(mesh.userData.name, name);
  assert.ok(
    mesh.geometry.index.count / 3 < (WIDTH * HEIGHT) / 4,
    `${mesh.geometry.index.count / 3} triangles`,
  );
  mesh.geometry.computeBoundingBox();
  const { min, max } = mesh.geometry.boundingBox;
  const hits = (from, way) => new Raycaster(from, way.normalize()).intersectObject(mesh);
  const [disc] = hits(new Vector3(), new Vector3(0.6 * min.x, 0.53 * max.y, min.z).setX(0.58 * min.x));
  assert.ok(Math.hypot(disc.uv.x * WIDTH - 40, disc.uv.y * HEIGHT - 30) < 14 && disc.point.z < 0.9 * max.z);
  const behind = new Vector3(2 * min.x, 1.3 * disc.point.y, 1.3 * disc.point.z);
  assert.ok(hits(behind, new Vector3(1, 0, 0)).length === 0, "nothing joins the disc to its background");
});
