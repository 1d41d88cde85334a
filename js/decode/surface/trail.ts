// The last steps along a contour, and the features that the network knows them by.
import { countOnes, ilog2 } from "../arithmetic.js";
import type { Network } from "./network.js";

/** The low bit of each two-bit direction. */
const LOW_BITS = 0x55555555;
/** Those of seven directions. */
const SEVEN = 0x1555;

// Where each group of features starts among the network's rows.
const TRIPLES = 256;
const FAR = TRIPLES + 4 * 64;
const LENGTH = FAR + 4 * 15;
const HEADING = LENGTH + 10;
/** The first row that is not about the trail. */
export const TRAIL_ROWS = HEADING + 8;

export class Trail {
  // Sixteen steps each, of two bits, the newest lowest.
  private newer = 0;
  private older = 0;
  /** How many steps are real, up to 255. */
  private length = 0;
  /** 1 if the last turn was to the left. Features are mirrored so that it always seems to the right. */
  private mirrored = 0;

  /** Before its first step, a trail is taken to have run straight. */
  start(direction: number): void {
    this.newer = this.older = Math.imul(direction, LOW_BITS);
    this.length = 1;
    this.mirrored = 0;
  }

  heading(): number {
    return this.newer & 3;
  }

  /** The direction of a turn to the same side as the last. */
  sameSide(): number {
    return (this.heading() + 1 + 2 * this.mirrored) & 3;
  }

  go(direction: number): void {
    if (direction !== this.heading()) this.mirrored = +(direction === ((this.heading() + 3) & 3));
    this.older = (this.older << 2) | (this.newer >>> 30);
    this.newer = (this.newer << 2) | direction;
    this.length = Math.min(this.length + 1, 255);
  }

  /** Adds the 16 steps before the newest, where the 14 before those led, the length and the heading. */
  describe(network: Network): void {
    const { length } = this;
    const older = this.relative(this.older);
    const recent = (this.relative(this.newer) >>> 2) | (older << 30);
    network.add(recent & 255);
    for (let triple = 0; triple < 4 && length > 5 + 3 * triple; triple++) {
      network.add(TRIPLES + 64 * triple + ((recent >> (8 + 6 * triple)) & 63));
    }
    for (let window = 0; window < 2 && length > 23 + 7 * window; window++) {
      const low = (older >> (2 + 14 * window)) & SEVEN;
      const high = (older >> (3 + 14 * window)) & SEVEN;
      network.add(FAR + 30 * window + 7 + countOnes(~low & ~high & SEVEN) - countOnes(~low & high));
      network.add(FAR + 30 * window + 22 + countOnes(low & ~high) - countOnes(low & high));
    }
    network.add(LENGTH + (length < 5 ? length - 1 : 2 + ilog2(length)));
    network.add(HEADING + this.heading() + 4 * this.mirrored);
  }

  /** `steps` as turns from the heading: 0 the same, 1 to the same side, 2 back, 3 the other side. */
  private relative(steps: number): number {
    const back = Math.imul(-this.heading() & 3, LOW_BITS);
    const turned = ((steps & LOW_BITS) + (back & LOW_BITS)) ^ ((steps ^ back) & ~LOW_BITS);
    return this.mirrored ? turned ^ ((turned & LOW_BITS) << 1) : turned;
  }
}
