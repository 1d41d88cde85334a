// Logistic mixing. The tables are built from + - * / alone, since `Math.log` and `Math.exp` differ between engines.
import { f32, saturated } from "./arithmetic.js";

/** The natural logarithm, by the series of 2 artanh((x - 1) / (x + 1)). */
function logarithm(x: number): number {
  if (x > 1.5) return logarithm(x / 2) + Math.LN2;
  if (x < 0.75) return logarithm(x * 2) - Math.LN2;
  const ratio = (x - 1) / (x + 1);
  let sum = 0;
  for (let term = 1, power = ratio; term < 24; term += 2, power *= ratio * ratio) sum += power / term;
  return 2 * sum;
}

/** Log-odds are tabulated from `-REACH` to `REACH`, in `STEPS` steps a unit. */
const REACH = 12;
const STEPS = 64;
const MIDDLE = REACH * STEPS;
/** e to the power of half a step. */
const HALF_STEP = 1.007843097206448;

const STRETCH = Float32Array.from({ length: 1024 }, (_, at) => logarithm((at + 0.5) / (1023.5 - at)));
const TRUST = Float32Array.from({ length: 256 }, (_, seen) => seen / (seen + 1.5));
const SQUASH = new Uint16Array(2 * MIDDLE);
for (let at = 0, odds = HALF_STEP; at < MIDDLE; at++, odds = odds * HALF_STEP * HALF_STEP) {
  SQUASH[MIDDLE + at] = saturated((65_536 * odds) / (1 + odds) + 0.5, 65_535);
  SQUASH[MIDDLE - 1 - at] = 65_536 - SQUASH[MIDDLE + at];
}

/** A model's log-odds, scaled by how much it has seen. It reads the top 16 bits and the lowest 8. */
export function opinion(model: number): number {
  return f32(STRETCH[model >>> 22] * TRUST[model & 255]);
}

/** The probability, in 1/65536, that has these log-odds. */
export function squash(logOdds: number): number {
  return SQUASH[saturated(f32(logOdds + REACH) * STEPS, 2 * MIDDLE - 1)];
}

/** How far a `chance` was from the decision. It is exact in single precision. */
export function miss(chance: number, bit: number): number {
  return bit - chance / 65_536;
}

/**
 * The sum of `inputs` times the weights from `at` on, in the core's four lanes. Inputs from `exactFrom` on are
 * 1 or -1, so their products need no rounding.
 */
export function mix(weights: Float32Array, at: number, inputs: Float64Array, exactFrom: number): number {
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  for (let i = 0; i < exactFrom; i += 4) {
    a = f32(a + f32(weights[at + i] * inputs[i]));
    b = f32(b + f32(weights[at + i + 1] * inputs[i + 1]));
    c = f32(c + f32(weights[at + i + 2] * inputs[i + 2]));
    d = f32(d + f32(weights[at + i + 3] * inputs[i + 3]));
  }
  for (let i = exactFrom; i < inputs.length; i += 4) {
    a = f32(a + weights[at + i] * inputs[i]);
    b = f32(b + weights[at + i + 1] * inputs[i + 1]);
    c = f32(c + weights[at + i + 2] * inputs[i + 2]);
    d = f32(d + weights[at + i + 3] * inputs[i + 3]);
  }
  return f32(f32(a + b) + f32(c + d));
}

/** Moves the weights of `mix` by `step` times the inputs. */
export function train(
  weights: Float32Array,
  at: number,
  inputs: Float64Array,
  exactFrom: number,
  step: number,
): void {
  for (let i = 0; i < exactFrom; i += 4) {
    weights[at + i] += f32(inputs[i] * step);
    weights[at + i + 1] += f32(inputs[i + 1] * step);
    weights[at + i + 2] += f32(inputs[i + 2] * step);
    weights[at + i + 3] += f32(inputs[i + 3] * step);
  }
  for (let i = exactFrom; i < inputs.length; i += 4) {
    weights[at + i] += inputs[i] * step;
    weights[at + i + 1] += inputs[i + 1] * step;
    weights[at + i + 2] += inputs[i + 2] * step;
    weights[at + i + 3] += inputs[i + 3] * step;
  }
}
