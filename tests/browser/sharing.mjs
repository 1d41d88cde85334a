// A small scene of the user's own, and ways to take files from the page.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { discOnSlope, pgm, upload } from "./harness.mjs";

export const [WIDTH, HEIGHT] = [192, 128];

/** Broad colours under a fine grain, which makes a full link long. */
function photo() {
  const body = Buffer.alloc(3 * WIDTH * HEIGHT);
  for (let at = 0; at < WIDTH * HEIGHT; at++) {
    const [x, y, grain] = [at % WIDTH, Math.floor(at / WIDTH), ((at * at) % 251) % 40];
    body.set([x + grain, y + grain, discOnSlope(x, y) === 220 ? 240 : 30], 3 * at);
  }
  return Buffer.concat([Buffer.from(`P6\n${WIDTH} ${HEIGHT}\n255\n`), body]);
}

/** Files are known by their content, so the photo may have any name. The depth has 16 bits. */
export function ownScene(photoName = "garden.ppm") {
  const depth = pgm(WIDTH, HEIGHT, (x, y) => 200 * discOnSlope(x, y) + x, 65535);
  return [upload(photoName, photo()), upload("disparity.pgm", depth)];
}

export async function withOwnScene(visitor, photoName) {
  await visitor.open(ownScene(photoName));
  await visitor.opened(WIDTH);
  return visitor;
}

export function scratch(t) {
  const folder = mkdtempSync(join(tmpdir(), "depthlab-"));
  t.after(() => rmSync(folder, { recursive: true }));
  return folder;
}

export function press(page, name) {
  return page.getByRole("button", { name, exact: true }).click();
}

/** The file that the button `name` saves. */
export async function download(page, name) {
  const [file] = await Promise.all([page.waitForEvent("download"), press(page, name)]);
  return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
}

/** The link in the open share dialog, once it is made. */
export async function offeredLink(page) {
  await page.locator('dialog[aria-busy="false"]').waitFor();
  return page.getByRole("textbox", { name: "Link", exact: true }).inputValue();
}

/** The red, green, blue and alpha values of a canvas. */
export async function pixelsOf(canvas) {
  // From a copy, since Chromium warns about a canvas that is read twice.
  const read = (from) => {
    const copy = new OffscreenCanvas(from.width, from.height).getContext("2d");
    copy.drawImage(from, 0, 0);
    return copy.getImageData(0, 0, from.width, from.height).data.join();
  };
  return (await canvas.evaluate(read)).split(",").map(Number);
}

export function meanDifference(one, other) {
  if (one.length !== other.length) return Number.POSITIVE_INFINITY;
  return one.reduce((sum, value, at) => sum + Math.abs(value - other[at]), 0) / one.length;
}

/** Runs in a page. The browser's own player counts a video's frames, and gives four of them at a size. */
export async function framesOfVideo([base64, width, height]) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  const video = Object.assign(document.createElement("video"), { muted: true });
  const next = (type) =>
    new Promise((resolve, reject) => Object.assign(video, { [`on${type}`]: resolve, onerror: reject }));
  document.body.append(video);
  video.src = URL.createObjectURL(new Blob([bytes]));
  await Promise.all([video.play(), next("ended")]);
  const count = video.getVideoPlaybackQuality().totalVideoFrames;
  const [context, frames] = [
    new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true }),
    [],
  ];
  context.imageSmoothingQuality = "high";
  for (const frame of [0, 1, Math.floor(count / 4), count - 1]) {
    video.currentTime = ((frame + 0.5) / count) * video.duration;
    await next("seeked");
    context.drawImage(video, 0, 0, width, height);
    frames.push([...context.getImageData(0, 0, width, height).data]);
  }
  return { count, size: [video.videoWidth, video.videoHeight], frames };
}
