// Bilinear functions on one square cell, as their four corner values row by row.
import { f32 } from "../arithmetic.js";

/**
 * A piece's moments are the sums over it of (1-u)², u(1-u) and u², times each of the same three of v in turn,
 * where u and v run from 0 to 1 across the cell.
 */
export const MOMENTS = 9;

/** For each half of a cell: how each of a child's three functions counts towards each of its parent's. */
const HALVES = Float64Array.of(1, 0, 0, 1, 0.5, 0, 0.25, 0.25, 0.25, 0.25, 0.25, 0.25, 0, 0.5, 1, 0, 0, 1);

/** Adds a pixel of a finest cell to the moments at `at`. In cells of up to 8×8 pixels, nothing is rounded. */
export function addPixel(moments: Float32Array, at: number, u: number, v: number): void {
  for (let row = 0; row < 3; row++) {
    const down = (row < 2 ? 1 - v : v) * (row < 1 ? 1 - v : v);
    moments[at + 3 * row] += (1 - u) * (1 - u) * down;
    moments[at + 3 * row + 1] += u * (1 - u) * down;
    moments[at + 3 * row + 2] += u * u * down;
  }
}

/** Adds a piece of the level below, which lies in `quadrant` of the cell. The products are exact. */
export function addChild(
  moments: Float32Array,
  at: number,
  below: Float32Array,
  child: number,
  quadrant: number,
): void {
  for (let row = 0; row < 3; row++) {
    const from = child + 3 * row;
    const down = MOMENTS * (quadrant >> 1) + 3 * row;
    for (let lane = 0; lane < 3; lane++) {
      const across = MOMENTS * (quadrant & 1) + lane;
      const two = f32(below[from] * HALVES[across] + below[from + 1] * HALVES[across + 3]);
      const sum = f32(two + below[from + 2] * HALVES[across + 6]);
      moments[at + lane] += sum * HALVES[down];
      moments[at + 3 + lane] += sum * HALVES[down + 1];
      moments[at + 6 + lane] += sum * HALVES[down + 2];
    }
  }
}

/** The sum of the squares of `corner`'s function over a piece. */
export function energyOf(moments: Float32Array, at: number, corner: number): number {
  return moments[at + 3 * (corner & 2) + 2 * (corner & 1)];
}

export function areaOf(moments: Float32Array, at: number): number {
  const top = f32(cornerMass(moments, at) + cornerMass(moments, at + 1));
  return f32(top + f32(cornerMass(moments, at + 3) + cornerMass(moments, at + 4)));
}

function cornerMass(moments: Float32Array, at: number): number {
  return f32(f32(moments[at] + moments[at + 1]) + f32(moments[at + 3] + moments[at + 4]));
}

/** Writes at `to` the corner values, on one `quadrant` of its cell, of the function at `from`. They may be the same. */
export function refine(
  values: Float32Array,
  to: number,
  parents: Float32Array,
  from: number,
  quadrant: number,
): void {
  const column = quadrant & 1;
  const topKept = parents[from + column];
  const bottomKept = parents[from + 2 + column];
  const topMiddle = f32(parents[from] + parents[from + 1]) * 0.5;
  const bottomMiddle = f32(parents[from + 2] + parents[from + 3]) * 0.5;
  const row = quadrant & 2;
  values[to + row + column] = row ? bottomKept : topKept;
  values[to + row + 1 - column] = row ? bottomMiddle : topMiddle;
  values[to + 2 - row + column] = (topKept + bottomKept) * 0.5;
  values[to + 2 - row + 1 - column] = (topMiddle + bottomMiddle) * 0.5;
}
