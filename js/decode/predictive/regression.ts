// Linear prediction whose weights are fitted, by least squares, to the pixels coded nearby.
import { f32 } from "../arithmetic.js";
import { mix, train } from "../mixing.js";

/** The columns that share one set of weights. */
export const STRIP = 16;
const PIXELS_BETWEEN_FITS = 12;
/** How much the strips on either side count in a fit. */
const SIDE_SHARE = 0.5;
/** How much of its past a strip remembers after a fit, and what keeps idle terms from becoming subnormal. */
const KEPT_SHARE = f32(0.7);
const TINY = f32(1e-12);
/** Pulls weights towards 0 where the pixels do not settle them. */
const RIDGE = f32(0.3);
const SWEEPS = 4;

export class Regression {
  /** The pixel at hand. */
  readonly taps: Float64Array;
  private readonly weighted: Float64Array;
  /** For each strip, and an empty one at either end: a row of products for each tap, then the targets. */
  private readonly equations: Float32Array;
  private readonly sums: Float32Array;
  private readonly weights: Float32Array;
  /** For each strip, the pixels learnt since its weights were fitted. */
  private readonly fresh: Int32Array;

  constructor(width: number, taps: number) {
    const strips = Math.ceil(width / STRIP) + 2;
    this.taps = new Float64Array(taps);
    this.weighted = new Float64Array(taps);
    this.sums = new Float32Array((taps + 1) * taps);
    this.equations = new Float32Array(strips * this.sums.length);
    this.weights = new Float32Array(strips * taps);
    this.fresh = new Int32Array(strips);
  }

  predict(x: number): number {
    const count = this.taps.length;
    return mix(this.weights, stripOf(x) * count, this.taps, count);
  }

  learn(x: number, target: number, weight: number): void {
    const { taps, weighted, equations } = this;
    const count = taps.length;
    const first = stripOf(x) * this.sums.length;
    for (let tap = 0; tap < count; tap++) weighted[tap] = f32(taps[tap] * weight);
    for (let row = 0; row <= count; row++) {
      const factor = row < count ? taps[row] : target;
      // On flat ground most are 0.
      if (factor !== 0) train(equations, first + row * count, weighted, count, factor);
    }
    this.fresh[stripOf(x)]++;
  }

  /** Improves the weights of the strip that starts at `x`, from its equations and its two neighbours'. */
  refit(x: number): void {
    const { equations, sums, weights } = this;
    const strip = stripOf(x);
    if (this.fresh[strip] < PIXELS_BETWEEN_FITS) return;
    this.fresh[strip] = 0;
    const terms = sums.length;
    for (let term = 0, at = strip * terms; term < terms; term++, at++) {
      sums[term] = equations[at] + f32(f32(equations[at - terms] + equations[at + terms]) * SIDE_SHARE);
      equations[at] = f32(equations[at] * KEPT_SHARE) + TINY;
    }
    const count = this.taps.length;
    const first = strip * count;
    // The targets become the residuals.
    const residuals = count * count;
    for (let tap = 0; tap < count; tap++) this.shift(tap, weights[first + tap]);
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      for (let tap = 0; tap < count; tap++) {
        const pull = f32(sums[residuals + tap] - f32(RIDGE * weights[first + tap]));
        const step = f32(pull * f32(1 / f32(sums[tap * count + tap] + RIDGE)));
        weights[first + tap] += step;
        this.shift(tap, step);
      }
    }
  }

  private shift(tap: number, by: number): void {
    const { sums } = this;
    const count = this.taps.length;
    for (let i = 0; i < count; i++) sums[count * count + i] -= f32(sums[tap * count + i] * by);
  }
}

function stripOf(x: number): number {
  return ((x / STRIP) | 0) + 1;
}
