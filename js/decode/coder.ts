// The range decoder. Any bytes decode to something, so every loop that it drives needs a bound of its own.
import { type Bits, learn, MAX_BITS } from "./models.js";

/** A byte enters whenever the range falls below this. */
const TOP = 1 << 24;
const RANGE = 0;
/** How far the coded number lies above the bottom of the range. */
const OFFSET = 1;

/** Decisions are 1 for true and 0 for false. */
export class Reader {
  // As fields, numbers of 32 bits would be boxed.
  private readonly state = Uint32Array.of(0xffffffff, 0);
  private next = 0;

  constructor(private readonly bytes: Uint8Array) {
    while (this.next < 4) this.shift();
  }

  /** A decision that is true with probability `chance / 65536`, where `chance` is at least 1. */
  decide(chance: number): number {
    const { state } = this;
    const range = state[RANGE];
    const part = Math.imul(range >>> 16, chance) + (Math.imul(range & 0xffff, chance) >>> 16);
    const rest = (range - part) >>> 0;
    const bit = state[OFFSET] >= rest ? 1 : 0;
    state[OFFSET] -= rest & -bit;
    state[RANGE] = bit ? part : rest | 0;
    while (state[RANGE] < TOP) {
      this.shift();
      state[RANGE] <<= 8;
    }
    return bit;
  }

  bit(models: Bits, at: number): number {
    const bit = this.decide(models[at] >>> 16 || 1);
    learn(models, at, bit);
    return bit;
  }

  /** Up to 32 bits, the high one first. */
  raw(count: number): number {
    let bits = 0;
    for (let left = count; left > 0; left--) bits = (bits << 1) | this.decide(1 << 15);
    return bits >>> 0;
  }

  /** One of `count` equally likely values. */
  uniform(count: number): number {
    let low = 0;
    for (let high = count; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (this.decide((((high - middle) * 65_536) / (high - low)) | 0)) low = middle;
      else high = middle;
    }
    return low;
  }

  /** One of `count` values, under as many models from `at` on. */
  symbol(models: Bits, at: number, count: number): number {
    let low = 0;
    for (let high = count; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (this.bit(models, at + middle)) low = middle;
      else high = middle;
    }
    return low;
  }

  /** An integer below 2²⁵, under `UNSIGNED` models from `at` on. */
  unsigned(models: Bits, at: number): number {
    let length = 0;
    while (length < MAX_BITS && this.bit(models, at + length)) length++;
    if (length === 0) return 0;
    const leading = 2 | this.bit(models, at + MAX_BITS + length - 1);
    return ((leading << (length - 1)) | this.raw(length - 1)) - 1;
  }

  /** An integer of either sign, under `SIGNED` models from `at` on. */
  signed(models: Bits, at: number): number {
    if (!this.bit(models, at)) return 0;
    const sign = this.bit(models, at + 1) ? -1 : 1;
    return sign * (this.unsigned(models, at + 2) + 1);
  }

  private shift(): void {
    const byte = this.next < this.bytes.length ? this.bytes[this.next] : 0;
    this.state[OFFSET] = (this.state[OFFSET] << 8) | byte;
    this.next++;
  }
}
