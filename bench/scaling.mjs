// How each codec's time and memory grow with the map. Ten times the pixels should take ten times as much.
import { measure } from "./codecs.mjs";
import { tiled } from "./scenes.mjs";
import { rounded } from "./timing.mjs";

export async function run(chromium, folder) {
  const [small, large] = [
    await measure(chromium, tiled(folder, 0.4)),
    await measure(chromium, tiled(folder, 4)),
  ];
  const rows = {};
  for (const before of small) {
    const after = large.find(({ codec }) => codec === before.codec);
    const both = (figure) => {
      const [from, to] = [figure(before), after && figure(after)];
      return after
        ? `${rounded(from)} → ${rounded(to)} (×${(to / from).toFixed(1)})`
        : `${rounded(from)} → over its limit`;
    };
    rows[before.codec] = {
      "native pass ms": both(({ pass }) => pass.ms),
      "wasm pass ms": both(({ wasm }) => wasm.pass),
      "wasm decode ms": both(({ wasm }) => wasm.decode),
      "native peak MB": both(({ pass, decode }) => Math.max(pass.bytes, decode.bytes) / 1e6),
      "all wasm memory MB": both(({ wasm }) => wasm.memoryBytes / 1e6),
    };
  }
  return rows;
}
