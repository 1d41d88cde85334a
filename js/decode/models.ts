// Adaptive models of decisions. Each is 24 bits of probability above an 8-bit count.
export type Bits = Int32Array;

/** The weight of the next decision in 1/65536, by how many came before. */
const RATE = Int32Array.from({ length: 256 }, (_, seen) => 131_072 / (2 * seen + 3));

/** Integers have at most this many bits, which bounds what damaged bytes can decode to. */
export const MAX_BITS = 24;
/** How many models an integer takes. */
export const UNSIGNED = 2 * MAX_BITS;
export const SIGNED = 2 + UNSIGNED;

/** `count` models that have each seen `seen` decisions, true at a rate of `chance / 65536`. */
export function newBits(count: number, chance = 1 << 15, seen = 1): Bits {
  return new Int32Array(count).fill((chance << 16) | seen);
}

export function learn(models: Bits, at: number, bit: number): void {
  const chance = models[at] >>> 8;
  const seen = models[at] & 255;
  const way = (-bit & 0xffffff) - chance;
  // In two halves, since the product takes 40 bits.
  const step = Math.imul(way >> 16, RATE[seen]) + (Math.imul(way & 0xffff, RATE[seen]) >>> 16);
  models[at] = ((chance + step) << 8) | (seen < 255 ? seen + 1 : seen);
}
