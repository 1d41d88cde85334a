// Keys: numbers as signed 64-bit integers of the same order.
import { f32, scratch } from "./arithmetic.js";

// The forms of a magnitude. The fourth is the bits of an f64.
const WHOLE = 0;
const HALF = 1;
const SINGLE = 2;

const HALF_INFINITY = 0x7c00;

/** The bits of the f16 that is nearest to `size`, or of the even one of two. */
function halfBits(size: number): number {
  scratch.setFloat32(0, size);
  const exponent = Math.max((scratch.getInt32(0) >> 23) - 127, -14);
  if (exponent > 15) return HALF_INFINITY;
  const steps = (f32(size) * 2 ** 24) / (1 << (exponent + 14));
  // Singles of this size are whole, so the sum rounds to even.
  return ((exponent + 14) << 10) + f32(steps + 2 ** 23) - 2 ** 23;
}

function halfValue(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return NaN;
  const size = (exponent ? (1024 + fraction) * (1 << (exponent - 1)) : fraction) / 2 ** 24;
  return bits >> 15 ? -size : size;
}

/** A form, less the low bits that are 0 in every magnitude. */
export class Keys {
  constructor(
    private readonly form: number,
    private readonly shift: bigint,
  ) {}

  /** Negative zero is -1. */
  key(value: number): bigint {
    const key = this.magnitude(Math.abs(value)) >> this.shift;
    return value < 0 || Object.is(value, -0) ? ~key : key;
  }

  /** The value of `key`, which wraps. Where it is not finite, it may be NaN in place of infinity. */
  value(key: bigint): number {
    const wrapped = BigInt.asIntN(64, key);
    const size = this.size(BigInt.asUintN(64, (wrapped < 0n ? ~wrapped : wrapped) << this.shift));
    return wrapped < 0n ? -size : size;
  }

  private magnitude(size: number): bigint {
    if (this.form === WHOLE) return BigInt.asUintN(63, size < 2 ** 64 ? BigInt(Math.trunc(size)) : -1n);
    if (this.form === HALF) return BigInt(halfBits(size));
    if (this.form === SINGLE) {
      scratch.setFloat32(0, size);
      return BigInt(scratch.getInt32(0));
    }
    scratch.setFloat64(0, size);
    return scratch.getBigUint64(0);
  }

  private size(magnitude: bigint): number {
    if (this.form === WHOLE) return Number(magnitude);
    scratch.setBigUint64(0, magnitude);
    if (this.form === HALF) return halfValue(scratch.getUint16(6));
    return this.form === SINGLE ? scratch.getFloat32(4) : scratch.getFloat64(0);
  }
}

/** How many bits the distance between two keys takes. */
export function bitsBetween(a: bigint, b: bigint): number {
  scratch.setBigUint64(0, a < b ? b - a : a - b);
  const high = scratch.getInt32(0);
  return high ? 64 - Math.clz32(high) : 32 - Math.clz32(scratch.getInt32(4));
}
