// The cracks as chains: runs from one junction or free end to the next, and closed loops.
import { clamp, countOnes, f32, lowestOne } from "../arithmetic.js";
import { ALL_CRACKS, CRACK, type Cracks, opposite, STEP_X, STEP_Y } from "./cracks.js";

/** A line is smoothed over this many cracks each way. */
const WINDOW = 3;

/** Every crack, chain after chain. */
export class Chains {
  /** Where each chain's cracks end. */
  readonly ends: number[] = [];
  /** The pixels to the left and to the right of each crack. */
  readonly sides: Int32Array;
  /** For each crack: x and y of its point on the smoothed line, and of the line's direction there. */
  readonly lines: Float32Array;
  private readonly directions: Uint8Array;
  /** Twice x and y of each crack's midpoint. */
  private readonly middles: Int32Array;

  constructor(private readonly cracks: Cracks) {
    this.sides = new Int32Array(2 * cracks.count);
    this.lines = new Float32Array(4 * cracks.count);
    this.directions = new Uint8Array(cracks.count);
    this.middles = new Int32Array(2 * cracks.count);
    const unused = cracks.corners.slice();
    // What remains after the chains between ends and junctions is closed loops.
    for (const takesLoops of [false, true]) {
      for (let start = 0; start < unused.length; start++) {
        while (unused[start] & ALL_CRACKS && (takesLoops || !this.isInner(start))) this.follow(start, unused);
      }
    }
  }

  private isInner(corner: number): boolean {
    return countOnes(this.cracks.corners[corner] & ALL_CRACKS) === 2;
  }

  private follow(start: number, unused: Uint8Array): void {
    const { cracks, middles } = this;
    const first = this.ends.at(-1) ?? 0;
    let crack = first;
    for (
      let corner = start;
      unused[corner] & ALL_CRACKS && (crack === first || this.isInner(corner));
      crack++
    ) {
      const direction = lowestOne(unused[corner]);
      const x = cracks.x(corner);
      const y = cracks.y(corner);
      this.directions[crack] = direction;
      middles[2 * crack] = 2 * x + STEP_X[direction];
      middles[2 * crack + 1] = 2 * y + STEP_Y[direction];
      for (let side = 0; side < 2; side++) {
        // The pixels at a corner go clockwise from the top right, so a direction lies between its own and the next.
        const pixel = (direction + side) & 3;
        this.sides[2 * crack + side] = (y - +(pixel === 0 || pixel === 3)) * cracks.width + x - (pixel >> 1);
      }
      unused[corner] ^= CRACK << direction;
      corner += cracks.offsets[direction];
      unused[corner] ^= CRACK << opposite(direction);
    }
    this.ends.push(crack);
    for (let at = first; at < crack; at++) this.smooth(at, first, crack - 1);
  }

  private smooth(crack: number, first: number, last: number): void {
    const { middles, lines } = this;
    const half = Math.min(WINDOW, crack - first, last - crack);
    let x = 0;
    let y = 0;
    let dx = STEP_X[this.directions[crack]];
    let dy = STEP_Y[this.directions[crack]];
    for (let by = -WINDOW; by <= WINDOW; by++) {
      const near = 2 * clamp(crack + by, first, last);
      const weight = Math.max(half + 1 - Math.abs(by), 0);
      x += weight * middles[near];
      y += weight * middles[near + 1];
      dx += Math.sign(by) * middles[near];
      dy += Math.sign(by) * middles[near + 1];
    }
    const total = 2 * (half + 1) * (half + 1);
    const length = Math.max(f32(Math.sqrt(dx * dx + dy * dy)), 1);
    lines[4 * crack] = x / total;
    lines[4 * crack + 1] = y / total;
    lines[4 * crack + 2] = dx / length;
    lines[4 * crack + 3] = dy / length;
  }
}
