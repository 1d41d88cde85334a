// How fast wasm codes and plays 640×480 video, and whether a longer clip costs more for each frame.
import { rounded } from "./timing.mjs";

const JOBS = {
  "lossy, 0.02 bpp": { target: { bpp: 0.02 } },
  "lossless, effort 0": { target: "lossless", settings: [["effort", "0"]] },
};

export async function run({ inWorker }) {
  const rows = {};
  for (const [name, options] of Object.entries(JOBS)) {
    for (const count of [15, 150]) {
      const { encode, decode, memoryBytes } = await inWorker("video", { options, count });
      rows[`${name}, ${count} frames`] = {
        "encoded a second": rounded((1000 * count) / encode),
        "decoded a second": rounded((1000 * count) / decode),
        "wasm memory MB": rounded(memoryBytes / 1e6),
      };
    }
  }
  return rows;
}
