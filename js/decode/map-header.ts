// The header of one coded map.
import type { Meaning } from "../types.js";
import type { Cursor } from "./bytes.js";
import { damaged } from "./error.js";
import { checkSize } from "./limits.js";
import { type MapInfo, missingSample, NUMBER_TYPES, sampleValue } from "./map.js";
import type { CodedMap } from "./pipeline.js";

// The flags. The lowest two bits are the meaning.
const HAS_MASK = 4;
const PREDICTED = 8;
/** The top four bits are the bit depth less 8, or this for quantised numbers with their exact values, or 15 without. */
const EXACT = 14;

const SENSELESS = "a map's header makes no sense";

export function readMapHeader(cursor: Cursor): Omit<CodedMap, "data"> {
  const [codec, flags] = [cursor.byte(), cursor.byte()];
  const [width, height] = [cursor.number(), cursor.number()];
  checkSize("the depth map", width, height);
  const depth = flags >> 4;
  const bits = depth >= EXACT ? 16 : 8 + depth;
  if (bits > 16) throw damaged(SENSELESS);
  const end = () => cursor.byte() | (bits > 8 ? cursor.byte() << 8 : 0);
  const info: MapInfo = { width, height, low: end(), high: end(), meaning: readMeaning(cursor, flags & 3) };
  if (depth >= EXACT) {
    const type = NUMBER_TYPES.at(cursor.byte());
    if (!type) throw damaged(SENSELESS);
    info.quantisation = { type, offset: cursor.f64(), step: cursor.f64() };
  }
  if (flags & HAS_MASK) info.noData = cursor.f64();

  const { low, high, meaning, quantisation } = info;
  const stepsUp = !quantisation || (quantisation.step > 0 && Number.isFinite(sampleValue(info, high)));
  const isSound = Object.values(meaning).every((part) => typeof part === "string" || isPositive(part));
  if (low > high || Math.max(high, missingSample(info)) >= 2 ** bits || !isSound || !stepsUp) {
    throw damaged(SENSELESS);
  }
  return { codec, info, predicted: (flags & PREDICTED) !== 0, hasNumbers: depth === EXACT };
}

function isPositive(number: number): boolean {
  return number > 0 && number < Infinity;
}

function readMeaning(cursor: Cursor, kind: number): Meaning {
  if (kind < 2) return { kind: "relative", near: kind ? "dark" : "bright" };
  if (kind < 3) return { kind: "disparity", pixelsPerUnit: cursor.f32() };
  return { kind: "metric", metresPerUnit: cursor.f32(), baseline: cursor.f32() };
}
