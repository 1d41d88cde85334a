// The renderer's frame time in Chromium: against that of its path for rows, and against a build without SIMD.
import { rounded } from "./timing.mjs";

export async function run({ inWorker }, _, isFull) {
  const [simd, scalar] = [
    await inWorker("frames", "first"),
    isFull ? await inWorker("frames", "scalar") : [],
  ];
  const turned = (await inWorker("frames", "depthlab")).filter(({ move }) => move === "turned");
  return [...simd, ...turned].map(({ scene, move, median, slow, rowPath }, at) => ({
    scene,
    move,
    "median ms": rounded(median),
    "95% ms": rounded(slow),
    "frames/s": Math.round(1000 / median),
    "over the row path": rounded(median / rowPath),
    "without SIMD/with": scalar[at] ? rounded(scalar[at].median / median) : "",
  }));
}
