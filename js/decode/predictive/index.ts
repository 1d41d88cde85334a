// The exact modes of `contour`, as `docs/codecs/contour-exact.md` specifies them.
import { clamp } from "../arithmetic.js";
import { Reader } from "../coder.js";
import { damaged } from "../error.js";
import { type Shape, TOP_SAMPLE } from "../map.js";
import { newBits, SIGNED } from "../models.js";
import { Scan } from "./scan.js";

/** The first byte of a stream whose ranks are modelled. A lossy stream's is lower. */
export const MODELLED = 128;
const STORED = 129;

export function decodePredictive(stream: Uint8Array, shape: Shape): Uint16Array {
  if (stream[0] > STORED) throw damaged("a contour stream is of no known mode");
  const reader = new Reader(stream.subarray(1));
  const levels = readLevels(reader, shape);
  const ranks = new Uint16Array(shape.width * shape.height);
  if (stream[0] === MODELLED && levels.length > 1) {
    new Scan(reader, shape, levels, shape.previous && nearestRanks(levels, shape.previous)).run(ranks);
  } else {
    for (let at = 0; at < ranks.length; at++) {
      if (!shape.missing?.[at]) ranks[at] = reader.uniform(levels.length);
    }
  }
  return lookUp(ranks, levels);
}

/** Replaces each of `indices` by its entry in `table`. */
function lookUp(indices: Uint16Array, table: Uint16Array): Uint16Array {
  for (let at = 0; at < indices.length; at++) indices[at] = table[indices[at]];
  return indices;
}

/** The values that samples may have. Whatever the bytes, there is at least one, and they never fall. */
function readLevels(reader: Reader, { low, high }: Shape): Uint16Array {
  const levels = new Uint16Array(1 + reader.uniform(high - low + 1));
  const models = newBits(9 * SIGNED);
  for (let rank = 0, level = low - 1, gap = 1, change = 0; rank < levels.length; rank++) {
    change = reader.signed(models, SIGNED * (3 * (Math.min(gap, 3) - 1) + Math.sign(change) + 1));
    gap = clamp(gap + change, 1, 1 << 16);
    level = Math.min(level + gap, high);
    levels[rank] = level;
  }
  return levels;
}

/** Replaces each sample by the rank of the nearest level, or of the lower of two. */
function nearestRanks(levels: Uint16Array, samples: Uint16Array): Uint16Array {
  const ranks = new Uint16Array(TOP_SAMPLE + 1);
  for (let rank = 0, start = 0; rank < levels.length; rank++) {
    const end = rank + 1 < levels.length ? ((levels[rank] + levels[rank + 1]) >> 1) + 1 : ranks.length;
    ranks.fill(rank, start, end);
    start = end;
  }
  return lookUp(samples, ranks);
}
