// Whole bytes: the variable-length fields of headers.
import { scratch } from "./arithmetic.js";
import { damaged } from "./error.js";

const TOO_LARGE = "a header holds a number too large for its field";

function reversed(bits: bigint, count: number): bigint {
  return BigInt(`0b${[...bits.toString(2).padStart(count, "0")].reverse().join("")}`);
}

export class Cursor {
  private at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  /** The bytes not read yet. */
  rest(): Uint8Array {
    return this.bytes.subarray(this.at);
  }

  byte(): number {
    return this.bytes[this.skip(1)];
  }

  block(): Uint8Array {
    return this.bytes.subarray(this.skip(this.number()), this.at);
  }

  /** LEB128, modulo 2⁶⁴. */
  long(): bigint {
    let number = 0n;
    for (let shift = 0n; shift < 64n; shift += 7n) {
      const byte = this.byte();
      number |= BigInt(byte & 0x7f) << shift;
      if (byte < 0x80) return BigInt.asUintN(64, number);
    }
    throw damaged(TOO_LARGE);
  }

  /** A number that must fit 32 bits. */
  number(): number {
    const number = Number(this.long());
    if (number >= 2 ** 32) throw damaged(TOO_LARGE);
    return number;
  }

  f32(): number {
    scratch.setUint32(0, Number(reversed(BigInt(this.number()), 32)));
    return scratch.getFloat32(0);
  }

  f64(): number {
    scratch.setBigUint64(0, reversed(this.long(), 64));
    return scratch.getFloat64(0);
  }

  /** Passes over `count` bytes, and returns where they start. */
  private skip(count: number): number {
    if (count > this.bytes.length - this.at) throw damaged("the data ends in the middle of a field");
    this.at += count;
    return this.at - count;
  }
}
