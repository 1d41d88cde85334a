// @ts-check
// AVIF and JPEG XL, set up for depth. Plain JavaScript without imports, so that a worker needs no bundler for it.

/**
 * What `Scene.passThrough` takes: see `codecs::Rival`.
 * @typedef {object} Coder
 * @property {string} title
 * @property {number} maxBits
 * @property {number} modes
 * @property {(mode: number) => number} topQuality
 * @property {(samples: Uint16Array, width: number, bits: number, mode: number, quality: number) => Uint8Array} encode
 * @property {(file: Uint8Array<ArrayBuffer>, bits: number) => Uint16Array} decode
 */

/**
 * The bytes of an opaque RGBA picture of `depth` bits, as grey as `samples` of that many `bits`.
 * @param {Uint16Array} samples
 * @param {number} bits
 */
function toRgba(samples, bits, depth = bits) {
  const top = 2 ** depth - 1;
  const scale = top / (2 ** bits - 1);
  const rgba = new (depth > 8 ? Uint16Array : Uint8Array)(4 * samples.length).fill(top);
  for (const [at, sample] of samples.entries()) rgba.fill(Math.round(sample * scale), 4 * at, 4 * at + 3);
  return new Uint8Array(rgba.buffer);
}

/** @param {{ data: ArrayLike<number> } | null} picture */
function toGrey(picture) {
  const { data } = made(picture);
  return new Uint16Array(data.length / 4).map((_, at) => data[4 * at + 1] ?? 0);
}

/**
 * @template Result
 * @param {Result | null} result
 */
function made(result) {
  if (!result) throw new Error("The codec gave no result");
  return result;
}

/**
 * jSquash names libaom's tuning only if it is "ssim", and libavif takes SSIM where none is named. So that word is
 * changed in the module's constants, which libaom's own list of tunings shares.
 * @param {{ HEAPU8: Uint8Array }} encoder
 */
function turnSsimIntoPsnr({ HEAPU8 }) {
  const at = new TextDecoder("latin1").decode(HEAPU8.slice(0, 1 << 20)).indexOf("\0ssim\0");
  if (at >= 0) HEAPU8.set(new TextEncoder().encode("psnr"), at + 1);
}

/**
 * One grey plane (4:0:0), tuned for PSNR. A `deep` map is tried at 12 bits, and at 8, which wins in small files.
 * @param {import("@jsquash/avif/codec/enc/avif_enc.js").AVIFModule} encoder
 * @param {import("@jsquash/avif/codec/dec/avif_dec.js").AVIFModule} decoder
 * @param {{ effort: number, deep: boolean }} choices
 * @returns {Coder}
 */
export function avif(encoder, decoder, { effort, deep }) {
  // AV1 has this many steps of its quantiser, which libavif spreads over qualities from 0 to 100.
  const topQuality = 63;
  turnSsimIntoPsnr(encoder);
  return {
    title: "AVIF",
    maxBits: 12,
    modes: deep ? 2 : 1,
    topQuality: () => topQuality,
    encode(samples, width, bits, mode, quality) {
      const bitDepth = bits > 8 && mode === 0 ? 12 : 8;
      const options = {
        quality: Math.round((100 * quality) / topQuality),
        speed: 10 - effort,
        bitDepth,
        subsample: 0,
        tune: 2,
        qualityAlpha: -1,
        denoiseLevel: 0,
        tileRowsLog2: 0,
        tileColsLog2: 0,
        chromaDeltaQ: false,
        sharpness: 0,
        enableSharpYUV: false,
      };
      return made(encoder.encode(toRgba(samples, bits, bitDepth), width, samples.length / width, options));
    },
    decode(file, bits) {
      if (bits === 8) return toGrey(decoder.decode(file, 8));
      return toGrey(decoder.decode(file, 12)).map((sample) => Math.round((sample * (2 ** bits - 1)) / 4095));
    },
  };
}

/**
 * VarDCT, lossy modular and lossless.
 * @param {import("@jsquash/jxl/codec/enc/jxl_enc.js").JXLModule} encoder
 * @param {import("@jsquash/jxl/codec/dec/jxl_dec.js").JXLModule} decoder
 * @param {{ effort: number }} choices
 * @returns {Coder}
 */
export function jpegXl(encoder, decoder, { effort }) {
  const [modular, lossless] = [1, 2];
  const step = 0.25;
  // Modular takes qualities under 0, which reach smaller files. VarDCT fails there.
  const lowest = (/** @type {number} */ mode) => (mode === modular ? -200 : 0);
  return {
    title: "JPEG XL",
    maxBits: 8,
    modes: 3,
    topQuality: (mode) => (mode === lossless ? 0 : (99 - lowest(mode)) / step),
    encode(samples, width, bits, mode, quality) {
      const options = {
        quality: mode === lossless ? 100 : lowest(mode) + step * quality,
        effort,
        lossless: mode === lossless,
        lossyModular: mode === modular,
        // On Teddy one pass of the edge-preserving filter gains modular 0.4 dB, and three lose 4. -1 lets libjxl choose.
        epf: mode === modular ? 1 : -1,
        progressive: false,
        lossyPalette: false,
        decodingSpeedTier: 0,
        photonNoiseIso: 0,
      };
      return made(encoder.encode(toRgba(samples, bits), width, samples.length / width, options));
    },
    decode: (file) => toGrey(decoder.decode(file)),
  };
}
