// From a map's data to its samples: the mask, the frame before, the codec's stream and the exact numbers.
import { Cursor } from "./bytes.js";
import { damaged, leftOut } from "./error.js";
import {
  assemble,
  type DecodedMap,
  filledFromBackground,
  type MapInfo,
  nearestSample,
  sampleValue,
} from "./map.js";
import { decodeMask } from "./mask.js";
import { withNumbers } from "./numbers.js";
import { decodePredictive, MODELLED } from "./predictive/index.js";
import { decodeSurface } from "./surface/index.js";

const CONTOUR = 8;
/** By their numbers in files, from 1. */
const OTHER_CODECS = ["jpeg", "platelet", "sparse-jpeg", "jpeg2000", "wavelet", "fourier-cs", "graph-cs"];

export interface CodedMap {
  codec: number;
  info: MapInfo;
  /** Whether it needs the frame before. */
  predicted: boolean;
  hasNumbers: boolean;
  /** The mask as a block, if pixels are missing, then any exact numbers as a block, then the codec's stream. */
  data: Uint8Array;
}

export function decodeMap(coded: CodedMap, before?: DecodedMap): DecodedMap {
  const { codec, info } = coded;
  if (codec !== CONTOUR) {
    if (codec - 1 in OTHER_CODECS) throw leftOut(OTHER_CODECS[codec - 1]);
    throw new Error(`the file uses codec number ${codec}, which this release lacks. Update depthlab`);
  }
  const old = coded.predicted ? before : undefined;
  if (coded.predicted && (old?.info.width !== info.width || old.info.height !== info.height)) {
    throw damaged("a predicted frame has no frame of its size before it");
  }
  const cursor = new Cursor(coded.data);
  const mask = info.noData === undefined ? undefined : cursor.block();
  const numbers = coded.hasNumbers ? cursor.block() : undefined;
  const stream = cursor.rest();

  const missing = mask && decodeMask(mask, info.width, info.height, old?.missing);
  const shape = { ...info, missing, previous: old && inSamplesOf(info, old) };
  const samples = stream[0] >= MODELLED ? decodePredictive(stream, shape) : decodeSurface(stream, shape);
  const map = assemble(info, samples, missing);
  return numbers ? withNumbers(numbers, map) : map;
}

/** Frames of floats are quantised one by one, so the old samples go by way of their values. */
function inSamplesOf({ quantisation }: MapInfo, old: DecodedMap): Uint16Array {
  const samples = filledFromBackground(old);
  for (let at = 0; quantisation && at < samples.length; at++) {
    samples[at] = nearestSample(quantisation, sampleValue(old.info, samples[at]));
  }
  return samples;
}
