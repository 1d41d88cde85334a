// Pictures into a GIF that loops.
import { applyPalette, GIFEncoder, type Palette, quantize } from "gifenc";
import type { Writer } from "./motion";

/** Bayer's pattern, which hides the bands of a small palette and does not crawl. */
const DITHER = [-6, 2, -4, 4, 6, -2, 8, 0, -3, 5, -5, 3, 7, -1, 6, -2];

/** With `onePalette`, the first picture's colours serve all, so that they do not flicker. */
export async function writer(
  canvas: OffscreenCanvas,
  perSecond: number,
  onePalette: boolean,
): Promise<Writer> {
  const [gif, { width, height }] = [GIFEncoder(), canvas];
  let palette: Palette | undefined;
  return {
    async add() {
      const { data } = (canvas.getContext("2d") as OffscreenCanvasRenderingContext2D).getImageData(
        0,
        0,
        width,
        height,
      );
      const own = palette && onePalette ? undefined : quantize(data, 256);
      palette = own ?? palette;
      const dithered = data.map((level, at) => {
        const [x, y] = [(at >> 2) % width, Math.floor(at / 4 / width)];
        return level + (DITHER[4 * (y % 4) + (x % 4)] ?? 0) - 1;
      });
      gif.writeFrame(applyPalette(dithered, palette as Palette), width, height, {
        palette: own,
        delay: 1000 / perSecond,
      });
    },
    async finish() {
      gif.finish();
      return new Blob([gif.bytes()], { type: "image/gif" });
    },
  };
}
