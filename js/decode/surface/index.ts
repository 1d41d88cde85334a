// The lossy mode of `contour`, as `docs/codecs/contour-surface.md` specifies it.
import { f32, saturated } from "../arithmetic.js";
import { Reader } from "../coder.js";
import { damaged } from "../error.js";
import { type Shape, TOP_SAMPLE } from "../map.js";
import { Cracks } from "./cracks.js";
import { Heights } from "./heights.js";
import { trainedNetworks } from "./network.js";
import { Outline } from "./outline.js";
import { soften } from "./profiles.js";
import { Pyramid } from "./pyramid.js";
import { enlarged } from "./shrink.js";

/** Larger maps than this may not use cells of 2×2 pixels, which take the most memory. */
const MOST_PIXELS_IN_SMALL_CELLS = 1 << 22;

export function decodeSurface(stream: Uint8Array, shape: Shape): Uint16Array {
  const reader = new Reader(stream);
  // This bit tells the stream from a predictive one.
  reader.raw(1);
  const before = shape.previous && reader.raw(1) ? shape.previous : undefined;
  const shrink = shape.missing ? 1 : 1 + reader.uniform(3);
  const finest = 2 << reader.uniform(3);
  const isSoft = reader.raw(1);
  const [width, height] = [Math.ceil(shape.width / shrink), Math.ceil(shape.height / shrink)];
  if (finest === 2 && width * height > MOST_PIXELS_IN_SMALL_CELLS) {
    throw damaged("the surface is too fine for a map of its size");
  }

  const networks = trainedNetworks();
  const cracks = new Cracks(width, height, shape.missing);
  new Outline(reader, networks.turns, cracks).read();
  const pyramid = new Pyramid(cracks, finest);
  const step = stepOf(reader.raw(10));
  const range = Math.max(shape.high - shape.low, 1);
  const heights = new Heights(reader, networks.heights, pyramid, step);
  const surface = pyramid.paint(heights.read(before ? 2 * range : range));
  if (isSoft) soften(reader, cracks, surface, step);
  const whole = shrink > 1 ? enlarged(surface, width, shrink, shape) : surface;
  return rounded(whole, before ? -range : shape.low, before);
}

/** The step that a 10-bit code stands for: 48 codes to an octave, from 1/4. */
function stepOf(code: number): number {
  return f32(((48 + (code % 48)) << Math.floor(code / 48)) / 192);
}

function rounded(surface: Float32Array, base: number, before?: Uint16Array): Uint16Array {
  const samples = new Uint16Array(surface.length);
  for (let at = 0; at < samples.length; at++) {
    const height = before ? f32(surface[at] + before[at]) : surface[at];
    samples[at] = saturated(f32(height + (base + 0.5)), TOP_SAMPLE);
  }
  return samples;
}
