// Samples in memory as a NumPy file, which the core reads as it does any other.
import { bytesOf } from "./runtime.js";
import type { Samples } from "./types.js";

const TYPES: Record<string, string> = {
  Uint8Array: "u1",
  Uint16Array: "u2",
  Float32Array: "f4",
  Float64Array: "f8",
};

export function toNpy({ width, height, values }: Samples): Uint8Array {
  const type = TYPES[values?.[Symbol.toStringTag]];
  if (!type) throw new TypeError(`Give the values as one of ${Object.keys(TYPES).join(", ")}`);
  if (
    !Number.isInteger(width) ||
    !Number.isInteger(height) ||
    width < 0 ||
    width * height !== values.length
  ) {
    throw new RangeError(`There are ${values.length} values, which do not fill ${width}×${height} pixels`);
  }
  const header = `{'descr': '<${type}', 'fortran_order': False, 'shape': (${height}, ${width})}\n`;
  const start = `\x93NUMPY\x01\x00${String.fromCharCode(header.length)}\x00${header}`;
  const file = new Uint8Array(start.length + values.byteLength);
  file.set(Array.from(start, (character) => character.charCodeAt(0)));
  file.set(bytesOf(values as Uint8Array), start.length);
  return file;
}
