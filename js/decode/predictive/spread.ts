// Where a rank is expected: four Student's t distributions of two degrees of freedom, in four lanes.
import { f32 } from "../arithmetic.js";

export const LANES = 4;
/** Every mass is raised to this, so that rounding cannot make one vanish. */
const LEAST_MASS = f32(1e-7);

const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);

/** The base 2 logarithm to within 0.09: a float's bits, read as a number. */
export function roughLog(x: number): number {
  single[0] = x;
  return f32(singleBits[0] - (127 << 23)) / (1 << 23);
}

export class Spread {
  readonly centres = new Float32Array(LANES);
  /** One over each lane's scale. */
  readonly sharpness = new Float32Array(LANES);
  /** The log-odds, to base 2, that `weigh` found: by the first lane, and by all four. */
  sharp = 0.5;
  broad = 0.5;

  /** The mass of the ranks under `rank`, less a half, doubled. */
  below(rank: number, masses: Float32Array): void {
    for (let lane = 0; lane < LANES; lane++) {
      const t = f32(f32(rank - 0.5 - this.centres[lane]) * this.sharpness[lane]);
      masses[lane] = t / f32(Math.sqrt(f32(f32(t * t) + 2)));
    }
  }

  weigh(yes: Float32Array, no: Float32Array): void {
    this.sharp = roughLog(raised(yes[0]) / raised(no[0]));
    this.broad = roughLog(total(yes) / total(no));
  }
}

function raised(mass: number): number {
  return Math.max(mass, LEAST_MASS);
}

function total(mass: Float32Array): number {
  return f32(f32(raised(mass[0]) + raised(mass[1])) + f32(raised(mass[2]) + raised(mass[3])));
}

export function subtract(difference: Float32Array, from: Float32Array, less: Float32Array): void {
  for (let lane = 0; lane < LANES; lane++) difference[lane] = from[lane] - less[lane];
}
