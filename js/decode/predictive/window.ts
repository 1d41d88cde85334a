// The coded ranks around a pixel, and their patterns as bit masks.
import { clamp } from "../arithmetic.js";

/** Columns kept on either side of a row. */
export const MARGIN = 8;

/** The neighbours whose squared distance is at most `most`. A mask has eight to the left, then eight in each of three rows above. */
export function within(most: number): number {
  let mask = 0;
  for (let bit = 0; bit < 32; bit++) {
    const [dx, up] = [bit < 8 ? bit - 8 : (bit % 8) - 3, bit >> 3];
    if (dx * dx + up * up <= most) mask |= 1 << bit;
  }
  return mask;
}

/** The bits of a mask for the left, upper left, upper and upper right neighbour, low bit first. */
export function nearestFour(mask: number): number {
  return ((mask >> 7) & 1) | ((mask >> 9) & 14);
}

/** The row being coded and the three above it, seen from one pixel. */
export class Window {
  private readonly stride: number;
  private readonly ranks: Uint16Array;
  /** The pixel's index in `ranks`. */
  private here = 0;

  constructor(width: number) {
    this.stride = width + 2 * MARGIN;
    this.ranks = new Uint16Array(4 * this.stride);
    this.here = 3 * this.stride + MARGIN;
  }

  /** Gives the pixel its rank, and moves on to the next. */
  push(rank: number): void {
    this.ranks[this.here++] = rank;
  }

  /** Ends a row. Its last rank goes on to its right, and its first stands to the left of the next row. */
  advance(): void {
    const { ranks, stride } = this;
    ranks.fill(this.at(-1, 0), this.here).copyWithin(0, stride);
    this.here = 3 * stride + MARGIN;
    ranks.fill(this.at(0, 1), 3 * stride, this.here);
  }

  /** The rank `dx` to the right and `up` rows above. */
  at(dx: number, up: number): number {
    return this.ranks[this.here + dx - up * this.stride];
  }

  /** The plane through the three nearest neighbours, kept between the left and the upper one. */
  plane(): number {
    const w = this.at(-1, 0);
    const n = this.at(0, 1);
    return clamp(w + n - this.at(-1, 1), Math.min(w, n), Math.max(w, n));
  }

  /** Which neighbours have this rank. */
  equal(rank: number): number {
    const { ranks, stride } = this;
    let mask = 0;
    for (let bit = 0, at = this.here - 3 - stride; bit < 8; bit++, at++) {
      const column =
        (((ranks[at + stride - 5] ^ rank) - 1) >>> 31) |
        ((((ranks[at] ^ rank) - 1) >>> 31) << 8) |
        ((((ranks[at - stride] ^ rank) - 1) >>> 31) << 16) |
        ((((ranks[at - 2 * stride] ^ rank) - 1) >>> 31) << 24);
      mask |= column << bit;
    }
    return mask;
  }

  /** `equal(rank)`, given the `mask` that it gave at the pixel to the left. */
  stillEqual(rank: number, mask: number): number {
    const entering =
      +(this.at(-1, 0) === rank) |
      (+(this.at(4, 1) === rank) << 8) |
      (+(this.at(4, 2) === rank) << 16) |
      (+(this.at(4, 3) === rank) << 24);
    return ((mask >> 1) & 0x7f7f7f7f) | (entering << 7);
  }

  /** Which neighbours have a higher rank. */
  above(rank: number): number {
    const { ranks, stride } = this;
    let mask = 0;
    for (let bit = 0, at = this.here - 3 - stride; bit < 8; bit++, at++) {
      const column =
        ((rank - ranks[at + stride - 5]) >>> 31) |
        (((rank - ranks[at]) >>> 31) << 8) |
        (((rank - ranks[at - stride]) >>> 31) << 16) |
        (((rank - ranks[at - 2 * stride]) >>> 31) << 24);
      mask |= column << bit;
    }
    return mask;
  }
}
