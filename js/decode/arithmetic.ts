// The core's arithmetic in JavaScript's doubles.

/** Single precision. Rounding the result of + - * / or sqrt on singles gives just what IEEE 754 does on them. */
export const f32 = Math.fround;

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

/** `value` without its fraction, kept from 0 to `most`. NaN gives 0, as in Rust's casts. */
export function saturated(value: number, most: number): number {
  return value > 0 ? (value < most ? value | 0 : most) : 0;
}

/** The base 2 logarithm, rounded down. */
export function ilog2(whole: number): number {
  return 31 - Math.clz32(whole);
}

export function countOnes(bits: number): number {
  const pairs = (bits - ((bits >>> 1) & 0x55555555)) | 0;
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export function lowestOne(bits: number): number {
  return ilog2(bits & -bits);
}

/** Room to turn a number into its bits and back. */
export const scratch = new DataView(new ArrayBuffer(8));
