// The walk over the pixels. Most are settled by a cheap model, and the rest get predictions and questions.
import { clamp, f32, ilog2 } from "../arithmetic.js";
import type { Reader } from "../coder.js";
import type { Shape } from "../map.js";
import { newBits } from "../models.js";
import { Glance, Judge } from "./judge.js";
import { Inquiry } from "./questions.js";
import { Regression, STRIP } from "./regression.js";
import { MARGIN, nearestFour, Window, within } from "./window.js";

// The neighbours that the regression weighs, as columns to the right and rows up.
const TAP_DX = Int8Array.of(-1, 0, -1, 1, -2, 0, -2, 2, -1, 1, -3, 0);
const TAP_UP = Int8Array.of(0, 1, 1, 1, 0, 2, 1, 1, 2, 2, 0, 3);
const TAPS = 12;
/** The frame before adds this many. */
const TEMPORAL_TAPS = 4;
// Where to look for the other side of an edge.
const BEYOND_DX = Int8Array.of(1, 2, -2, 0, 4, 3);
const BEYOND_UP = Int8Array.of(1, 1, 0, 2, 1, 3);
/** Ranks further apart than this lie on two sides of an edge. */
const EDGE = 3;
/** Above this chance, 0.9, a glance is trusted. */
const SURE = 58_982;
/** A pixel is flat if all these neighbours have its likeliest rank. */
const FLAT = within(10);

/** What lies behind a pixel along each column, and last along its row. */
class Trails {
  /** How often the rank has repeated, and how often the one before it did. */
  readonly runs: Uint8Array;
  private readonly lastRuns: Uint8Array;
  /** The rank before the last edge. */
  readonly overEdge: Uint16Array;

  constructor(count: number) {
    this.runs = new Uint8Array(count);
    this.lastRuns = new Uint8Array(count);
    this.overEdge = new Uint16Array(count);
  }

  /** Takes a step on which the surface goes `from` one rank `to` another. */
  extend(at: number, repeats: boolean, from: number, to: number): void {
    const run = this.runs[at];
    if (!repeats) this.lastRuns[at] = run;
    this.runs[at] = repeats ? Math.min(run + 1, 255) : 0;
    if (Math.abs(to - from) > EDGE) this.overEdge[at] = from;
  }

  isDue(at: number): number {
    return +(this.runs[at] >= this.lastRuns[at]);
  }

  /** Six bits on the run's length, and on how it compares with the last. */
  context(at: number): number {
    return (clamp(this.runs[at] - this.lastRuns[at], -3, 2) + 3) | ((ilog2(this.runs[at] + 1) >> 1) << 3);
  }
}

export class Scan {
  private readonly width: number;
  private readonly height: number;
  private readonly missing?: Uint8Array;
  private readonly topRank: number;
  private readonly window: Window;
  /** The rank of a 0 that stands apart from the other levels, and so most likely for a hole without a mask. Else -1. */
  private readonly hole: number;
  /** The ranks with such holes filled in. */
  private readonly surface: Window;
  private readonly trails: Trails;
  private readonly flat = newBits(16);
  private readonly glance = new Glance();
  private readonly regression: Regression;
  private readonly inquiry: Inquiry;
  /** The square roots of the regression's errors, in the two rows above and then in this one. */
  private readonly errors: Float32Array;
  private readonly stride: number;

  /** `previous` is the frame before, as ranks of this one's levels. */
  constructor(
    private readonly reader: Reader,
    { width, height, missing }: Shape,
    levels: Uint16Array,
    private readonly previous?: Uint16Array,
  ) {
    this.width = width;
    this.height = height;
    this.missing = missing;
    this.topRank = levels.length - 1;
    this.window = new Window(width);
    this.hole = levels.length > 2 && levels[0] === 0 && levels[1] >> 2 > levels[2] - levels[1] ? 0 : -1;
    this.surface = new Window(width);
    this.trails = new Trails(width + 1);
    this.regression = new Regression(width, previous ? TAPS + TEMPORAL_TAPS : TAPS);
    this.inquiry = new Inquiry(new Judge(reader, width * height), this.window, levels.length, !!previous);
    this.stride = width + 2 * MARGIN;
    this.errors = new Float32Array(3 * this.stride);
  }

  run(ranks: Uint16Array): void {
    for (let y = 0; y < this.height; y++) {
      this.row(y, ranks);
      this.window.advance();
      this.surface.advance();
      this.errors.copyWithin(0, this.stride).fill(0, 2 * this.stride);
    }
  }

  private row(y: number, ranks: Uint16Array): void {
    const { window, surface, trails, width, missing, errors, stride } = this;
    let likeliest = -1;
    let equal = 0;
    for (let x = 0, at = y * width; x < width; x++, at++) {
      if (x % STRIP === 0) this.regression.refit(x);
      const w = window.at(-1, 0);
      const n = window.at(0, 1);
      let rank: number;
      if (missing?.[at]) {
        errors[2 * stride + MARGIN + x] = errors[stride + MARGIN + x];
        rank = y === 0 || missing[at - width] ? w : n;
        likeliest = -1;
      } else {
        const plane = window.plane();
        equal = plane === likeliest ? window.stillEqual(plane, equal) : window.equal(plane);
        likeliest = plane;
        rank = this.pixel(x, y, likeliest, equal);
      }
      const left = surface.at(-1, 0);
      const upper = surface.at(0, 1);
      let filled = rank;
      if (rank === this.hole) filled = y === 0 || (n === rank && w !== rank) ? left : upper;
      ranks[at] = rank;
      window.push(rank);
      surface.push(filled);
      trails.extend(x, rank === n, upper, filled);
      trails.extend(width, rank === w, left, filled);
    }
  }

  private pixel(x: number, y: number, likeliest: number, equal: number): number {
    const { reader, trails, glance, previous } = this;
    const moves = previous !== undefined && previous[y * this.width + x] !== likeliest;
    const flags = (+moves << 1) | +(likeliest === 0);
    if ((~equal & FLAT) === 0) {
      const context = (flags << 2) | (+(equal === -1) << 1) | +(trails.runs[x] > 8);
      return reader.bit(this.flat, context) ? likeliest : this.inquire(x, y, likeliest, equal, true);
    }
    const near = nearestFour(equal);
    const further = ((equal >> 6) & 1) | ((equal >> 8) & 2) | ((equal >> 11) & 4) | ((equal >> 15) & 0x38);
    const context = (((flags << 4) | near) << 6) | further;
    const chance = glance.chance(equal, near, context, trails.isDue(x), trails.isDue(this.width));
    const isSure = chance > SURE;
    const rank = isSure && reader.decide(chance) ? likeliest : this.inquire(x, y, likeliest, equal, isSure);
    glance.learn(near, context, chance, +(rank === likeliest));
    return rank;
  }

  /** Reads a rank by the full model. */
  private inquire(x: number, y: number, likeliest: number, equal: number, isRefused: boolean): number {
    const { surface, regression, inquiry, trails, missing, width } = this;
    const w = surface.at(-1, 0);
    const n = surface.at(0, 1);
    const nw = surface.at(-1, 1);
    const plane = surface.plane();
    const here = 2 * this.stride + MARGIN + x;
    const root = this.errorNear(here);
    const slope = Math.max(
      Math.min(Math.abs(w - nw), Math.abs(n - surface.at(1, 1))),
      Math.min(Math.abs(n - nw), Math.abs(w - surface.at(-2, 0))),
    );
    const scale = f32(f32(0.25 + f32(f32(f32(0.6) * root) * root)) + f32(f32(0.02) * slope));

    const limit = 2 + 4 * slope;
    for (let tap = 0; tap < TAPS; tap++) {
      regression.taps[tap] = clamp(surface.at(TAP_DX[tap], TAP_UP[tap]) - plane, -limit, limit);
    }
    if (this.previous) this.recall(this.previous, x, y, plane, limit);
    const predicted = f32(plane + regression.predict(x));
    const expected = predicted > 0 ? Math.min(predicted, this.topRank) : 0;

    const at = y * width + x;
    inquiry.expected = expected;
    inquiry.scale = scale;
    inquiry.beyond = this.beyond(x, w, n);
    inquiry.gaps = missing ? ((x > 0 ? missing[at - 1] : 0) << 1) | (y > 0 ? missing[at - width] : 0) : 0;
    inquiry.runs = (trails.context(x) << 6) | trails.context(width);
    inquiry.tile = ((x >> 5) << 16) | (y >> 5);
    const rank = inquiry.rank(likeliest, equal, isRefused);

    if (rank === this.hole) {
      this.errors[here] = root;
    } else {
      const error = Math.abs(f32(rank - expected));
      const doubt = f32(f32(1 + scale) + f32(f32(0.7) * error));
      regression.learn(x, rank - plane, f32(1 / f32(doubt * doubt)));
      this.errors[here] = Math.sqrt(Math.min(error, f32(f32(6 * scale) + 1)));
    }
    return rank;
  }

  /** The weighted mean of the errors' roots around index `here`. */
  private errorNear(here: number): number {
    const { errors } = this;
    const up = here - this.stride;
    const top = up - this.stride;
    const beside = 2 * f32(errors[here - 1] + errors[up]);
    const diagonal = f32(1.5 * f32(errors[up - 1] + errors[up + 1]));
    const near = f32(f32(beside + diagonal) + f32(errors[here - 2] + errors[top]));
    const far = f32(f32(f32(errors[up - 2] + errors[up + 2]) + errors[top - 1]) + errors[top + 1]);
    return f32(f32(near + f32(0.5 * far)) / 11);
  }

  /** Tells the regression and the inquiry what the frame before holds around a pixel. */
  private recall(old: Uint16Array, x: number, y: number, plane: number, limit: number): void {
    const { width, window, inquiry } = this;
    const { taps } = this.regression;
    const at = y * width + x;
    const right = x + 1 < width ? 1 : 0;
    const up = y > 0 ? at - width : at;
    const same = old[at];
    const left = old[x > 0 ? at - 1 : at];
    const upper = old[up];
    const lower = old[y + 1 < this.height ? at + width : at];
    taps[TAPS] = clamp(same - plane, -limit, limit);
    taps[TAPS + 1] = clamp(same - left, -limit, limit);
    taps[TAPS + 2] = clamp(same - upper, -limit, limit);
    taps[TAPS + 3] = clamp(old[at + right] + lower - 2 * same, -limit, limit);
    const w = window.at(-1, 0);
    const n = window.at(0, 1);
    inquiry.before = w - left === n - upper ? same + w - left : same;
    inquiry.agreement =
      (+(same === left) << 4) |
      (+(same === upper) << 3) |
      (+(old[up + right] === window.at(1, 1)) << 2) |
      (+(upper === n) << 1) |
      +(left === w);
  }

  /** The first rank nearby that is across an edge from both `w` and `n`. */
  private beyond(x: number, w: number, n: number): number {
    const { overEdge } = this.trails;
    for (let at = 0; at <= BEYOND_DX.length; at++) {
      const rank = at < BEYOND_DX.length ? this.surface.at(BEYOND_DX[at], BEYOND_UP[at]) : overEdge[x];
      if (Math.abs(rank - w) > EDGE && Math.abs(rank - n) > EDGE) return rank;
    }
    return overEdge[this.width];
  }
}
