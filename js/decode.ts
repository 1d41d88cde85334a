// The package's small entry, `depthlab/decode`: the default codec's decoder, with its wasm module inside.
import { decoding } from "./decoding.js";
import { once } from "./runtime.js";
import type { DepthMap } from "./types.js";
import init, * as core from "./wasm/decoder.js";

export type {
  ByteStream,
  Bytes,
  DecodeOptions,
  DepthMap,
  Frame,
  Limits,
  Meaning,
  StreamOptions,
} from "./types.js";

/** The module, deflated and in base64: plain base64 would compress by a third less. `vite.config.js` puts it in. */
declare const DEFLATED_MODULE: string;

const start = once(async () => {
  const deflated = new Blob([Uint8Array.from(atob(DEFLATED_MODULE), (byte) => byte.charCodeAt(0))]);
  const module = new Response(deflated.stream().pipeThrough(new DecompressionStream("deflate")));
  await init({ module_or_path: await module.arrayBuffer() });
});

type Decoded = DepthMap & { jpeg?: Uint8Array };
const decoder = decoding<Decoded>(core, start);

/**
 * The depth maps of one frame of a `.dlab` file, from left to right. A photo that is stored as JPEG comes as that
 * file, for the browser to decode. Another codec than `contour` gives an error named `LeftOutError`.
 * The frames of a sequence decode fastest in order.
 */
export const decode = decoder.decode;

/** How many frames a `.dlab` file has. */
export const countFrames = decoder.countFrames;

/** Each frame of a `.dlab` file, as soon as its bytes have come. */
export const decodeStream = decoder.decodeStream;
