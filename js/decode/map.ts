// A depth map: samples, what they stand for, and where they are missing.
import type { Meaning } from "../types.js";
import { clamp, saturated } from "./arithmetic.js";

export const TOP_SAMPLE = 65_535;
/** In the order of their codes in files. */
export const NUMBER_TYPES = [
  "u8",
  "u16",
  "u32",
  "u64",
  "i8",
  "i16",
  "i32",
  "i64",
  "f16",
  "f32",
  "f64",
] as const;

/** How 16-bit samples stand for numbers of another type: `value = offset + step * sample`. */
export interface Quantisation {
  type: (typeof NUMBER_TYPES)[number];
  offset: number;
  step: number;
}

export interface MapInfo {
  width: number;
  height: number;
  /** The span: the lowest and the highest sample that is not missing. */
  low: number;
  high: number;
  meaning: Meaning;
  quantisation?: Quantisation;
  /** The value that files give to missing pixels, if any are missing. */
  noData?: number;
}

export interface DecodedMap {
  info: MapInfo;
  /** Those of missing pixels mean nothing. */
  samples: Uint16Array;
  /** 1 where there is no data. */
  missing?: Uint8Array;
  /** The values, where the samples only come close to them. */
  exact?: Float64Array;
}

/** What a stream's decoder is told. */
export interface Shape extends MapInfo {
  missing?: Uint8Array;
  /** The frame before, without gaps and in this frame's samples. */
  previous?: Uint16Array;
}

export function sampleValue({ quantisation }: MapInfo, sample: number): number {
  return quantisation ? quantisation.offset + quantisation.step * sample : sample;
}

export function nearestSample({ offset, step }: Quantisation, value: number): number {
  return saturated((value - offset) / step + 0.5, TOP_SAMPLE);
}

export function missingSample({ quantisation, noData = 0 }: MapInfo): number {
  return quantisation ? 0 : saturated(noData, TOP_SAMPLE);
}

/** Brings `samples` into the span, and keeps them apart from the one that marks missing pixels. */
export function assemble(info: MapInfo, samples: Uint16Array, missing?: Uint8Array): DecodedMap {
  const { low, high } = info;
  const marker = missing ? missingSample(info) : -1;
  const beside = marker > low ? marker - 1 : Math.min(marker + 1, TOP_SAMPLE);
  for (let at = 0; at < samples.length; at++) {
    const sample = clamp(samples[at], low, high);
    samples[at] = sample === marker ? beside : sample;
  }
  return { info, samples, missing };
}

/** Every value in the map's own units, and NaN where it is missing. */
export function valuesOf({ info, samples, missing, exact }: DecodedMap): Float64Array {
  const values = exact ?? new Float64Array(samples);
  if (!exact && info.quantisation) {
    for (let at = 0; at < values.length; at++) values[at] = sampleValue(info, values[at]);
  }
  for (let at = 0; missing && at < values.length; at++) if (missing[at]) values[at] = NaN;
  return values;
}

/**
 * The samples, with each run of missing ones in a row set to the farther of its two ends. A row without data
 * copies the last that has some, or failing that the first.
 */
export function filledFromBackground({ info, samples, missing }: DecodedMap): Uint16Array {
  const filled = samples.slice();
  if (!missing) return filled;
  const { width, meaning } = info;
  const isNearDark = meaning.kind === "metric" || (meaning.kind === "relative" && meaning.near === "dark");
  const farther = isNearDark ? Math.max : Math.min;
  const firstKnown = missing.indexOf(0);
  if (firstKnown < 0) return filled.fill(info.low);
  const firstRow = firstKnown - (firstKnown % width);
  for (let row = firstRow; row < filled.length; row += width) {
    const rowEnd = row + width;
    for (let start = row; start < rowEnd; start++) {
      if (!missing[start]) continue;
      let end = start;
      while (end < rowEnd && missing[end]) end++;
      const [left, right] = [start > row ? start - 1 : end, end < rowEnd ? end : start - 1];
      if (end - start === width) filled.copyWithin(row, row - width, row);
      else filled.fill(farther(filled[left], filled[right]), start, end);
      start = end;
    }
  }
  for (let row = 0; row < firstRow; row += width) filled.copyWithin(row, firstRow, firstRow + width);
  return filled;
}
