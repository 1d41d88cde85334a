// Each row is one file of a rival, and the smallest of contour's that is at least as good. No pixel counts as missing.
// The rivals get their fastest builds, with threads and SIMD. contour has one thread.
import avifDecoder from "../node_modules/@jsquash/avif/codec/dec/avif_dec.js";
import avifEncoder from "../node_modules/@jsquash/avif/codec/enc/avif_enc_mt.js";
import jxlDecoder from "../node_modules/@jsquash/jxl/codec/dec/jxl_dec.js";
import jxlEncoder from "../node_modules/@jsquash/jxl/codec/enc/jxl_enc_mt_simd.js";
import { Scene } from "../target/pkg/depthlab.js";
import { avif, jpegXl } from "../www/src/rivals/coders.js";
import { open } from "./open.mjs";
import { rounded, timed } from "./timing.mjs";

/** The highest efforts give the smallest files. The first is very slow. Qualities are those of coders.js. */
const TRIALS = [
  { name: "AVIF, effort 10", make: avif, effort: 10, mode: 0, qualities: [12, 28, 44] },
  { name: "AVIF, effort 6", make: avif, effort: 6, mode: 0, qualities: [12, 28, 44] },
  { name: "JPEG XL VarDCT, effort 9", make: jpegXl, effort: 9, mode: 0, qualities: [120, 360] },
  { name: "JPEG XL modular, effort 9", make: jpegXl, effort: 9, mode: 1, qualities: [920, 1160] },
  { name: "JPEG XL lossless, effort 9", make: jpegXl, effort: 9, mode: 2, qualities: [0] },
];

function psnr(original, decoded) {
  const noise = original.reduce((sum, sample, at) => sum + (sample - decoded[at]) ** 2, 0);
  return 10 * Math.log10((255 ** 2 * original.length) / noise);
}

/** The map in 8 bits, which is all that this JPEG XL takes. */
async function openMap(files) {
  const { depth } = await open(files, { noData: "none" });
  const [low, high] = depth.info.bits > 8 ? depth.info.span : [0, 255];
  const samples = depth.samples.map((sample) => Math.round((255 * (sample - low)) / (high - low)));
  const span = [Math.min, Math.max].map((pick) => samples.reduce((a, b) => pick(a, b)));
  const info = { ...depth.info, bits: 8, span, quantisation: undefined, noData: undefined };
  const map = { info, samples, missing: new Uint8Array(), exact: new Float64Array() };
  const scene = Scene.fromData([{ views: [{ camera: { position: 0, disparityOffset: 0 }, depth: map }] }]);
  return { scene, samples, width: info.width };
}

/** contour's file at the lowest quality that reaches `wanted` dB, and the time to make it at that quality. */
function matching({ scene, samples }, wanted) {
  const encode = (quality) => scene.encode({ target: { quality } }).file;
  const reached = (file) => psnr(samples, Scene.decode(file).toData()[0].views[0].depth.samples);
  let [low, high] = [0, 100];
  while (high - low > 0.2 && Number.isFinite(wanted)) {
    const middle = (low + high) / 2;
    [low, high] = reached(encode(middle)) >= wanted ? [low, middle] : [middle, high];
  }
  const [file, ms] = timed(() => encode(high));
  return { file, ms, decibels: reached(file) };
}

async function main({ files, isFull }) {
  const map = await openMap(files);
  const start = (...factories) => Promise.all(factories.map((factory) => factory({ noInitialRun: true })));
  const modules = new Map([
    [avif, await start(avifEncoder, avifDecoder)],
    [jpegXl, await start(jxlEncoder, jxlDecoder)],
  ]);
  const rows = [];
  for (const { name, make, effort, mode, qualities } of TRIALS.slice(isFull ? 0 : 1)) {
    const [encoder, decoder] = modules.get(make);
    // Only the rival's own call is timed, not making its input.
    let theirs;
    const encode = (...inputs) => {
      theirs = timed(() => encoder.encode(...inputs));
      return theirs[0];
    };
    const coder = make({ encode, HEAPU8: encoder.HEAPU8 }, decoder, { effort, deep: false });
    for (const quality of qualities) {
      const file = coder.encode(map.samples, map.width, 8, mode, quality);
      const decibels = psnr(map.samples, coder.decode(file, 8));
      const ours = matching(map, decibels);
      rows.push({
        rival: name,
        "their dB": decibels.toFixed(2),
        "our dB": ours.decibels.toFixed(2),
        "their bytes": file.length,
        "our bytes": ours.file.length,
        "size ratio": rounded(file.length / ours.file.length),
        "their ms": rounded(theirs[1]),
        "our ms": rounded(ours.ms),
        "time ratio": rounded(theirs[1] / ours.ms),
      });
    }
  }
  postMessage(rows);
}

self.onmessage = ({ data }) => main(data).catch(reportError);
