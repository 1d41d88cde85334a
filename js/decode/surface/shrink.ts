// Maps that were coded at a fraction of their size.
import { clamp, f32 } from "../arithmetic.js";

/** `small` enlarged `factor` times by Catmull and Rom's cubic, down and then across, and cut to a size. */
export function enlarged(
  small: Float32Array,
  smallWidth: number,
  factor: number,
  { width, height }: { width: number; height: number },
): Float32Array {
  const across = tapsOf(width, smallWidth, factor);
  const down = tapsOf(height, small.length / smallWidth, factor);
  const [line, large] = [new Float32Array(smallWidth), new Float32Array(width * height)];
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < smallWidth; x++) line[x] = interpolate(small, x, smallWidth, down, 4 * y);
    for (let x = 0; x < width; x++) large[y * width + x] = interpolate(line, 0, 1, across, 4 * x);
  }
  return large;
}

/** Four for each large pixel. */
interface Taps {
  places: Int32Array;
  weights: Float32Array;
}

function interpolate(values: Float32Array, start: number, stride: number, taps: Taps, first: number): number {
  let sum = 0;
  for (let tap = first; tap < first + 4; tap++) {
    sum = f32(sum + f32(taps.weights[tap] * values[start + stride * taps.places[tap]]));
  }
  return sum;
}

function tapsOf(large: number, small: number, factor: number): Taps {
  const [places, weights] = [new Int32Array(4 * large), new Float32Array(4 * large)];
  for (let at = 0; at < large; at++) {
    // The centre lies `t` past small pixel `whole - 1`.
    const whole = Math.floor((2 * at + 1 + factor) / (2 * factor));
    const t = f32(((2 * at + 1 + factor) % (2 * factor)) / (2 * factor));
    weights[4 * at] = (t * f32(f32(t * f32(2 - t)) - 1)) / 2;
    weights[4 * at + 1] = (f32(f32(t * t) * f32(f32(3 * t) - 5)) + 2) / 2;
    weights[4 * at + 2] = (t * f32(f32(t * f32(4 - f32(3 * t))) + 1)) / 2;
    weights[4 * at + 3] = (f32(t * t) * f32(t - 1)) / 2;
    for (let tap = 0; tap < 4; tap++) places[4 * at + tap] = clamp(whole + tap - 2, 0, small - 1);
  }
  return { places, weights };
}
