// The no-data mask, coded exactly by mixing four contexts of the pixels before each one.
import { f32 } from "./arithmetic.js";
import { Reader } from "./coder.js";
import { miss, mix, opinion, squash, train } from "./mixing.js";
import { learn, newBits } from "./models.js";

const FIRST_WEIGHT = 0.35;
const LEARNING_RATE = f32(0.015);
// Where the models of each context start. The first has 4 bits, and these have 10, 16 and 13.
const MIDDLE = 1 << 4;
const WIDE = MIDDLE + (1 << 10);
const WITH_BEFORE = WIDE + (1 << 16);
const MODELS = WITH_BEFORE + (1 << 13);

/** Gives 1 for each missing pixel. `previous` is the mask of the frame before. */
export function decodeMask(
  stream: Uint8Array,
  width: number,
  height: number,
  previous?: Uint8Array,
): Uint8Array {
  const reader = new Reader(stream);
  const missing = new Uint8Array(width * height);
  const [calm, models] = [newBits(4), newBits(MODELS, 1 << 15, 0)];
  const [weights, opinions] = [new Float32Array(4).fill(FIRST_WEIGHT), new Float64Array(4)];
  const contexts = new Int32Array(4);
  const at = (mask: Uint8Array, x: number, y: number) =>
    x < width && y >= 0 && y < height ? mask[y * width + x] : 0;

  for (let y = 0; y < height; y++) {
    // Sliding windows, the newest pixel in the lowest bit: x-4..x-1, x-3..x+3 above, x-2..x+2 above that.
    let left = 0;
    let above = (at(missing, 0, y - 1) << 2) | (at(missing, 1, y - 1) << 1) | at(missing, 2, y - 1);
    let top = (at(missing, 0, y - 2) << 1) | at(missing, 1, y - 2);
    for (let x = 0; x < width; x++) {
      above = ((above << 1) | at(missing, x + 3, y - 1)) & 0x7f;
      top = ((top << 1) | at(missing, x + 2, y - 2)) & 0x1f;
      const before = previous
        ? at(previous, x, y) | (at(previous, x + 1, y) << 1) | (at(previous, x, y + 1) << 2)
        : 0;
      const wide = left | (above << 4) | (top << 11);
      let bit: number;
      if (wide === 0 || wide === 0xffff) {
        bit = reader.bit(calm, (wide & 1) | ((before & 1) << 1));
      } else {
        const middle = (left & 3) | (((above >> 1) & 0x1f) << 2) | (((top >> 1) & 7) << 7);
        contexts[0] = (left & 1) | (((above >> 2) & 7) << 1);
        contexts[1] = MIDDLE + middle;
        contexts[2] = WIDE + wide;
        contexts[3] = WITH_BEFORE + (middle | (before << 10));
        for (let i = 0; i < 4; i++) opinions[i] = opinion(models[contexts[i]]);
        const chance = squash(mix(weights, 0, opinions, 4));
        bit = reader.decide(chance);
        train(weights, 0, opinions, 4, f32(LEARNING_RATE * miss(chance, bit)));
        for (let i = 0; i < 4; i++) learn(models, contexts[i], bit);
      }
      missing[y * width + x] = bit;
      left = ((left << 1) | bit) & 0xf;
    }
  }
  return missing;
}
