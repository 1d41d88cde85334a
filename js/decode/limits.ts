// The limits of `src/depth/limits.rs`. Each is checked before memory is set aside.
const MAX_PIXELS = 64_000_000;
const MAX_SIDE = 65_535;
const MAX_SCENE_PIXELS = 4 * MAX_PIXELS;
export const MAX_VIEWS = 16;
export const MAX_FRAMES = 100_000;

export function checkSize(what: string, width: number, height: number): void {
  const size = `${what} is ${width}×${height}`;
  if (width === 0 || height === 0) throw new Error(`${size}, so it has no pixels. Use another`);
  if (width * height > MAX_PIXELS) {
    throw new Error(`${size}, over the limit of ${MAX_PIXELS / 1e6} megapixels. Scale it down`);
  }
  if (Math.max(width, height) > MAX_SIDE) {
    throw new Error(`${size}, and a side may be ${MAX_SIDE} pixels at most. Scale it down`);
  }
}

export function checkScene(pixels: number): void {
  if (pixels <= MAX_SCENE_PIXELS) return;
  throw new Error(
    `the scene holds ${Math.floor(pixels / 1e6)} megapixels, over the limit of ${MAX_SCENE_PIXELS / 1e6}. Use fewer or smaller views`,
  );
}
