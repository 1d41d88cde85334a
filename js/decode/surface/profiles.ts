// Soft edges. Each stretch of contour has a profile: how wide its edge is, and how far from the smoothed line of its
// cracks the edge's middle lies. Pixels near it are moved from the sharp step to that profile.
import { clamp, f32 } from "../arithmetic.js";
import type { Reader } from "../coder.js";
import { newBits, SIGNED } from "../models.js";
import { Chains } from "./chains.js";
import { type Cracks, EAST, SOUTH } from "./cracks.js";

/** Half the width of an edge in pixels, by its code. Code 0 is a sharp step. */
const HALF_WIDTHS = Float32Array.of(0, 0.8, 1.2, 1.75, 2.5, 3.5, 5, 7, 10);
// The finest and the coarsest step of an edge's offset, in pixels.
const FINEST = f32(0.06);
const COARSEST = 3;
/** A profile covers pixels up to this many steps from a crack. */
const REACH = 5;
/** About this many cracks share a profile. */
const STRETCH = 12;
/** The share of one stretch's offset that the next is expected to have. */
const CARRIED = f32(0.3);

/** Reads the profiles, and moves the pixels of `surface` to them. */
export function soften(reader: Reader, cracks: Cracks, surface: Float32Array, step: number): void {
  const { ends, sides, lines } = new Chains(cracks);
  const jumps = new Float32Array(cracks.count);
  for (let crack = 0; crack < jumps.length; crack++) {
    jumps[crack] = surface[sides[2 * crack + 1]] - surface[sides[2 * crack]];
  }
  const { halfWidths, offsets } = readProfiles(reader, ends, jumps, step);
  const { pixels, owners } = fringeOf(cracks, sides);
  for (let at = 0; at < pixels.length; at++) {
    const crack = owners[at] >> 1;
    if (halfWidths[crack] === 0) continue;
    const x = f32((pixels[at] % cracks.width) + 0.5 - lines[4 * crack]);
    const y = f32(Math.floor(pixels[at] / cracks.width) + 0.5 - lines[4 * crack + 1]);
    const distance = f32(f32(y * lines[4 * crack + 2]) - f32(x * lines[4 * crack + 3]));
    const share = f32(ramp(f32(f32(distance - offsets[crack]) / halfWidths[crack])) - (owners[at] & 1));
    surface[pixels[at]] += f32(jumps[crack] * share);
  }
}

/** A smooth rise from 0 at -1 to 1 at 1. */
function ramp(at: number): number {
  const t = clamp(at, -1, 1);
  const bend = f32(f32(t * t) * f32(f32(f32(0.1875 * t) * t) - 0.625));
  return f32(0.5 + f32(t * f32(0.9375 + bend)));
}

/** The profile at each crack of the chains that have these `ends`. */
function readProfiles(reader: Reader, ends: number[], jumps: Float32Array, step: number) {
  const [halfWidths, offsets] = [new Float32Array(jumps.length), new Float32Array(jumps.length)];
  const [widthModels, offsetModels] = [newBits(4 * SIGNED), newBits(3 * SIGNED)];
  let code = 2;
  let start = 0;
  for (const chainEnd of ends) {
    const [first, length] = [start, chainEnd - start];
    const count = Math.max(Math.floor((length + STRETCH / 2) / STRETCH), 1);
    for (let stretch = 1, offset = 0; stretch <= count; stretch++) {
      const end = first + Math.floor((stretch * length) / count);
      let energy = 0;
      for (let crack = start; crack < end; crack++) energy = f32(energy + f32(jumps[crack] * jumps[crack]));
      const context = +(stretch === 1) + 2 * +(energy > f32(4 * step * step));
      code = clamp(code + reader.signed(widthModels, SIGNED * context), 0, HALF_WIDTHS.length - 1);
      if (code > 0) {
        const spread = f32(Math.sqrt(f32(HALF_WIDTHS[code] / f32(energy + f32(1e-6)))));
        const fineness = clamp(f32(step * spread), FINEST, COARSEST);
        const steps = reader.signed(offsetModels, SIGNED * (+(fineness < 0.25) + +(fineness < f32(0.7))));
        offset = f32(f32(CARRIED * offset) + f32(f32(steps) * fineness));
      } else {
        offset = 0;
      }
      halfWidths.fill(HALF_WIDTHS[code], start, end);
      offsets.fill(offset, start, end);
      start = end;
    }
  }
  return { halfWidths, offsets };
}

/** The pixels within `REACH` steps of a crack, each with the index in `sides` that got there first, breadth first. */
function fringeOf(cracks: Cracks, sides: Int32Array) {
  const { width, height, stride } = cracks;
  const isTaken = cracks.missing?.slice() ?? new Uint8Array(width * height);
  // One pixel reaches fewer than 2 REACH² others.
  const most = Math.min(isTaken.length, 2 * REACH * REACH * sides.length);
  const [pixels, owners] = [new Int32Array(most), new Int32Array(most)];
  let count = 0;
  const take = (pixel: number, owner: number) => {
    if (isTaken[pixel]) return;
    isTaken[pixel] = 1;
    pixels[count] = pixel;
    owners[count++] = owner;
  };
  for (let side = 0; side < sides.length; side++) take(sides[side], side);
  for (let round = 1, at = 0; round < REACH; round++) {
    for (const end = count; at < end; at++) {
      const pixel = pixels[at];
      const x = pixel % width;
      const y = (pixel - x) / width;
      const corner = cracks.corner(x, y);
      if (y > 0 && !cracks.has(corner, EAST)) take(pixel - width, owners[at]);
      if (x + 1 < width && !cracks.has(corner + 1, SOUTH)) take(pixel + 1, owners[at]);
      if (y + 1 < height && !cracks.has(corner + stride, EAST)) take(pixel + width, owners[at]);
      if (x > 0 && !cracks.has(corner, SOUTH)) take(pixel - 1, owners[at]);
    }
  }
  return { pixels: pixels.subarray(0, count), owners };
}
