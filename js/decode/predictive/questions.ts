// One rank as a series of questions: is it this likely one? Failing those, in which range does it lie?
import { clamp, countOnes, f32, ilog2, saturated } from "../arithmetic.js";
import type { Judge } from "./judge.js";
import { LANES, roughLog, Spread, subtract } from "./spread.js";
import { nearestFour, type Window, within } from "./window.js";

const MOST_GUESSES = 12;
/** From this scale on, the ranks next to the expected one are too unlikely to be worth a question each. */
const NOISY = 4;
/** A guess that is no rank. */
const NONE = -1;
const [WITHIN_5, WITHIN_8, WITHIN_9] = [5, 8, 9].map(within);
// The eight nearest neighbours, as columns to the right and rows up.
const RING_DX = Int8Array.of(-2, -1, -1, 0, 1, 0, 2, 1);
const RING_UP = Int8Array.of(0, 0, 1, 1, 1, 2, 1, 2);

/** `value` rounded, kept within `most` of 0, and counted from `-most`. */
function bucket(value: number, most: number): number {
  return saturated(f32(f32(f32(value) + most) + 0.5), 2 * most);
}

/** How far a `difference` lies in the direction `sign`, from 0 to 6. It wraps as the core's 16-bit lanes do. */
function stepOf(difference: number, sign: number): number {
  return clamp((Math.imul(difference, sign) << 16) >> 16, -3, 3) + 3;
}

const lanes = () => new Float32Array(LANES);

/** The questions about one pixel. The scan sets the public fields to what is known of it, then calls `rank`. */
export class Inquiry {
  /** What the regression expects, and how far off it has been nearby. */
  expected = 0.5;
  scale = 0.5;
  /** The rank on the other side of the edge that is nearest. */
  beyond = 0;
  /** The rank in the frame before, moved as the neighbours have moved, and how well those agree. */
  before = NONE;
  agreement = 0;
  /** Whether the left and the upper neighbour are missing. */
  gaps = 0;
  /** The runs of equal ranks that end above it and to its left. */
  runs = 0;
  /** Which square of the map it lies in. */
  tile = 0;

  private readonly spread = new Spread();
  /** The scale in half octaves. */
  private noise = 0;
  private refusals = 0;
  private readonly refused = new Int32Array(MOST_GUESSES);
  private readonly refusedMasses = Array.from({ length: MOST_GUESSES }, lanes);
  /** The neighbours whose rank was refused. */
  private ruledOut = 0;
  /** The mass of the ranks not refused. */
  private readonly rest = lanes();
  // The masses under the ends of the range that is left and under a rank within it, and those of its two parts.
  private readonly underLow = lanes();
  private readonly underHigh = lanes();
  private readonly underSplit = lanes();
  private readonly lower = lanes();
  private readonly upper = lanes();
  private readonly guesses = new Int32Array(MOST_GUESSES);
  private readonly ring = new Int32Array(RING_DX.length);

  constructor(
    private readonly judge: Judge,
    private readonly window: Window,
    private readonly levels: number,
    private readonly isPredicted: boolean,
  ) {}

  /** Reads the rank. `equal` is the mask of the `likeliest` one, which may have been refused already. */
  rank(likeliest: number, equal: number, isRefused: boolean): number {
    this.begin();
    if (isRefused) {
      this.setAside(likeliest);
      this.refuse(likeliest, equal);
    }
    const isNoisy = this.scale >= NOISY;
    const count = isNoisy ? this.listFewGuesses(likeliest) : this.listGuesses(likeliest);
    for (let at = 0; at < count; at++) {
      const guess = this.guesses[at];
      if (!this.isOpen(guess)) continue;
      const holders = guess === likeliest ? equal : this.window.equal(guess);
      if (this.is(guess, holders, isNoisy ? 11 + at : at)) return guess;
      this.refuse(guess, holders);
    }
    return this.search();
  }

  private begin(): void {
    const { window, scale, spread, ring } = this;
    const { centres, sharpness } = spread;
    const wide = f32(f32(0.3) + 0.5 * scale);
    centres[0] = this.expected;
    centres[1] = window.at(-1, 0);
    centres[2] = window.at(0, 1);
    centres[3] = this.beyond;
    sharpness[0] = 1 / scale;
    sharpness[1] = sharpness[2] = 1 / wide;
    sharpness[3] = 1 / f32(1 + wide);
    spread.below(0, this.underLow);
    spread.below(this.levels, this.underHigh);
    subtract(this.rest, this.underHigh, this.underLow);
    for (let at = 0; at < ring.length; at++) ring[at] = window.at(RING_DX[at], RING_UP[at]);
    this.noise = saturated(f32(2 * roughLog(scale) + 7), 23);
    this.refusals = 0;
    this.ruledOut = 0;
  }

  private listGuesses(likeliest: number): number {
    const { guesses, window, expected } = this;
    const nearest = f32(expected + 0.5) | 0;
    const toward = expected > nearest ? 1 : -1;
    guesses[0] = likeliest;
    guesses[1] = window.at(-1, 0);
    guesses[2] = window.at(0, 1);
    guesses[3] = window.at(1, 1);
    guesses[4] = nearest;
    guesses[5] = nearest + toward;
    guesses[6] = nearest - toward;
    guesses[7] = this.before;
    guesses[8] = window.at(-1, 1);
    guesses[9] = this.beyond;
    guesses[10] = 0;
    return 11;
  }

  private listFewGuesses(likeliest: number): number {
    const { guesses, window } = this;
    const w = window.at(-1, 0);
    const n = window.at(0, 1);
    const nw = window.at(-1, 1);
    guesses[0] = (this.agreement & 3) === 3 ? this.before : NONE;
    guesses[1] = w === nw || n === nw || w === n ? likeliest : NONE;
    guesses[2] = window.equal(0) !== 0 ? 0 : NONE;
    guesses[3] = this.ifFar(w);
    guesses[4] = this.ifFar(n);
    guesses[5] = this.ifFar(window.at(1, 1));
    return 6;
  }

  private ifFar(rank: number): number {
    return Math.abs(f32(rank - this.expected)) > f32(3 * this.scale) ? rank : NONE;
  }

  private isOpen(guess: number): boolean {
    for (let at = 0; at < this.refusals; at++) if (this.refused[at] === guess) return false;
    return guess >= 0 && guess < this.levels;
  }

  /** Takes the mass of `guess` out of the rest, and keeps it as that of the next refusal. */
  private setAside(guess: number): Float32Array {
    const mass = this.refusedMasses[this.refusals];
    this.spread.below(guess, this.lower);
    this.spread.below(guess + 1, this.upper);
    subtract(mass, this.upper, this.lower);
    subtract(this.rest, this.rest, mass);
    return mass;
  }

  private refuse(guess: number, holders: number): void {
    this.refused[this.refusals++] = guess;
    this.ruledOut |= holders;
  }

  /** Asks about `guess`, which the neighbours in `equal` have. `kind` tells where it came from. */
  private is(guess: number, equal: number, kind: number): number {
    const { judge, spread, ring, noise } = this;
    spread.weigh(this.setAside(guess), this.rest);
    const sign = this.expected > guess ? 1 : -1;
    const above = this.window.above(guess);
    const across = sign > 0 ? ~(equal | above) : above;
    const offset = Math.abs(f32(this.expected - guess));
    const near = nearestFour(equal);
    const again = +(this.refusals > 0);
    let far = 0;
    for (let at = 0; at < ring.length; at++) {
      const difference = ((ring[at] - guess) << 16) >> 16;
      far |= +((Math.abs(difference) << 16) >> 16 > 1) << at;
    }
    const steps =
      stepOf(ring[0] - guess, sign) |
      (stepOf(ring[1] - guess, sign) << 16) |
      (stepOf(ring[4] - guess, sign) << 8) |
      (stepOf(ring[5] - guess, sign) << 24);
    const upperSteps = stepOf(ring[2] - guess, sign) | (stepOf(ring[3] - guess, sign) << 16);
    judge.context(0, steps | (this.gaps << 4), upperSteps);
    judge.context(1, across & WITHIN_9, equal & WITHIN_9);
    judge.context(2, 0, equal);
    judge.context(3, (this.ruledOut & WITHIN_8) ^ bucket(offset * 3, 4), equal & WITHIN_8);
    judge.context(4, (((far << 5) | noise) << 4) | near);
    judge.context(5, (bucket(spread.sharp * 2, 24) << 8) | (near << 4) | (noise >> 1));
    if (this.isPredicted) {
      const step = clamp(Math.imul(sign, this.before - guess), -3, 3) + 3;
      judge.context(6, (((step << 8) | this.agreement) << 4) | near);
    } else {
      judge.context(6, equal & WITHIN_5, this.tile);
    }
    judge.context(7, (this.runs << 4) | near);
    judge.hints[0] = spread.sharp * f32(0.7);
    judge.hints[1] = spread.broad * f32(0.7);
    judge.hints[2] = 0.5;
    judge.hints[3] = f32(Math.min(offset, 1.5) - 0.5) * -3;
    return judge.answer(
      equal,
      (kind << 2) | (+(guess === 0) << 1) | again,
      (near << 3) | (again << 2) | ((equal >> 13) & 1) | ((equal >> 19) & 2),
      (Math.min(noise, 15) << 3) | (again << 2) | (near & 1) | ((near >> 1) & 2),
    );
  }

  /** Finds the side of the expected rank, then steps outwards in growing strides, then halves. */
  private search(): number {
    let low = 0;
    let high = this.levels;
    /** The neighbours from `low` up to `high` that were not refused. */
    let inside = ~this.ruledOut;
    let stride = (f32(this.scale * f32(0.8)) | 0) + 1;
    let isUpwards = true;
    let isFound = false;
    for (let stage = 0; high - low > 1; stage++) {
      let split = Math.min((this.expected | 0) + 1, high - 1);
      if (stage > 0) {
        isFound ||= stride >= high - low;
        split = isFound ? (low + high) >> 1 : isUpwards ? low + stride : high - stride;
      }
      const kind: number = isFound ? 12 + Math.min(ilog2(high - low), 4) : Math.min(stage, 12);
      const past = this.window.above(split - 1);
      this.spread.below(split, this.underSplit);
      const lowerCount = this.open(low, split, this.underLow, this.underSplit, this.lower);
      const upperCount = this.open(split, high, this.underSplit, this.underHigh, this.upper);
      const isUpper: boolean =
        lowerCount === 0 ||
        (upperCount > 0 && this.isOuter(split, inside, past, isUpwards, kind) === +isUpwards);

      if (isUpper) low = split;
      else high = split;
      inside &= isUpper ? past : ~past;
      const moved = isUpper ? this.underLow : this.underHigh;
      for (let lane = 0; lane < LANES; lane++) moved[lane] = this.underSplit[lane];
      if (stage === 0) isUpwards = isUpper;
      isFound ||= isUpper !== isUpwards;
      if (!isFound && stage > 1) stride *= 2;
    }
    return low;
  }

  /** Counts the ranks from `from` up to `to` that were not refused, and finds their `mass`. */
  private open(
    from: number,
    to: number,
    under: Float32Array,
    over: Float32Array,
    mass: Float32Array,
  ): number {
    let count = to - from;
    subtract(mass, over, under);
    for (let at = 0; at < this.refusals; at++) {
      if (this.refused[at] < from || this.refused[at] >= to) continue;
      subtract(mass, mass, this.refusedMasses[at]);
      count--;
    }
    return count;
  }

  /** Asks whether the rank is on the far side of `split`. The neighbours in `past` are at it or above. */
  private isOuter(split: number, inside: number, past: number, isUpwards: boolean, kind: number): number {
    const { judge, spread, window, noise } = this;
    spread.weigh(isUpwards ? this.upper : this.lower, isUpwards ? this.lower : this.upper);
    const { sharp, broad } = spread;
    const outer = isUpwards ? past : ~past;
    const vote = roughLog((countOnes(inside & outer) + 0.5) / (countOnes(inside & ~outer) + 0.5));
    const sign = isUpwards ? 1 : -1;
    const sides =
      (this.side(window.at(-1, 0) - split, sign) << 8) |
      (this.side(window.at(0, 1) - split, sign) << 4) |
      this.side(window.at(1, 1) - split, sign);
    judge.context(0, noise);
    judge.context(1, outer & WITHIN_5, inside & WITHIN_5);
    judge.context(2, (bucket(sharp * 3, 24) << 5) | (noise >> 1));
    judge.context(3, (bucket(broad * 2, 24) << 5) | bucket(vote, 5));
    judge.context(4, sides);
    judge.context(5, (this.side(this.beyond - split, sign) << 8) | (bucket(sharp, 8) << 2) | this.gaps);
    judge.context(6, (split << 1) | +isUpwards);
    judge.context(
      7,
      this.isPredicted ? (this.side(this.before - split, sign) << 8) | this.agreement : this.tile,
    );
    judge.hints[0] = sharp * 2;
    judge.hints[1] = broad;
    judge.hints[2] = 0.5;
    judge.hints[3] = vote * f32(0.7);
    return judge.answer(
      outer,
      128 + ((kind << 1) | +(this.refusals > 2)),
      128 + bucket(vote, 5),
      128 + ((noise << 2) | (+(kind > 0) + +(kind > 12))),
    );
  }

  /** How many scales a rank that is `distance` above the split lies on its outer side. */
  private side(distance: number, sign: number): number {
    return bucket(f32((sign * (distance + 0.5)) / this.scale) * 1.5, 4);
  }
}
