// The renderer's frame time in Chromium, and how much of its speed is SIMD's.
import { rounded } from "./timing.mjs";

export async function run({ inWorker }) {
  const [simd, scalar] = [await inWorker("frames", "first"), await inWorker("frames", "scalar")];
  return simd.map(({ scene, move, median, slow }, at) => ({
    scene,
    move,
    "median ms": rounded(median),
    "95% ms": rounded(slow),
    "frames/s": Math.round(1000 / median),
    "without SIMD/with": rounded(scalar[at].median / median),
  }));
}
