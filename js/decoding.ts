// Decoding, for both entries: each brings its own wasm module.
import { bytesOf, checkedFrame, checkedLimits, withFreed } from "./runtime.js";
import type { ByteStream, Bytes, DecodeOptions, DepthMap, Frame, StreamOptions } from "./types.js";
import type * as bindings from "./wasm/depthlab.js";

type Core = Pick<typeof bindings, "Decoder" | "StreamDecoder">;

/** How many sequences are kept open, so that their next frame need not start from its key frame. */
const MOST_OPEN = 4;
/** The most bytes that go into wasm memory at once. */
const CHUNK = 1 << 20;

function areEqual(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  return same === a.length;
}

async function* chunksOf(source: ByteStream): AsyncGenerator<Bytes> {
  if (typeof source !== "object" || ArrayBuffer.isView(source) || source instanceof ArrayBuffer) {
    yield source;
  } else if ("getReader" in source) {
    // Safari cannot iterate over a stream.
    const reader = source.getReader();
    try {
      for (let read = await reader.read(); !read.done; read = await reader.read()) yield read.value as Bytes;
    } finally {
      await reader.cancel();
    }
  } else {
    yield* source;
  }
}

/** The functions that decode, once `start` has loaded `core`. They give maps of the type `Decoded`. */
export function decoding<Decoded extends DepthMap>(core: Core, start: () => Promise<unknown>) {
  // Known by content, since the caller may fill the same buffer with another file.
  const open: { bytes: Uint8Array; limits: string; decoder: bindings.Decoder }[] = [];

  async function decode(file: Bytes, { frame = 0, limits }: DecodeOptions = {}): Promise<Decoded[]> {
    await start();
    const [bytes, most] = [bytesOf(file), checkedLimits(limits)];
    checkedFrame(frame);
    const at = open.findIndex((known) => known.limits === `${most}` && areEqual(known.bytes, bytes));
    const [known] = at < 0 ? [] : open.splice(at, 1);
    const decoder = known?.decoder ?? new core.Decoder(bytes, ...most);
    if (frame + 1 >= decoder.count()) return withFreed(decoder, () => decoder.maps(frame));
    open.unshift(known ?? { bytes: new Uint8Array(bytes), limits: `${most}`, decoder });
    for (const oldest of open.splice(MOST_OPEN)) oldest.decoder.free();
    return decoder.maps(frame);
  }

  async function countFrames(file: Bytes): Promise<number> {
    await start();
    return withFreed(new core.Decoder(bytesOf(file)), (decoder) => decoder.count());
  }

  async function* decodeStream(
    source: ByteStream,
    options: StreamOptions = {},
  ): AsyncGenerator<Frame<Decoded>> {
    await start();
    const decoder = new core.StreamDecoder(options.recover ?? false, ...checkedLimits(options.limits));
    function* ready() {
      for (let frame = decoder.nextFrame(); frame; frame = decoder.nextFrame()) yield frame;
    }
    try {
      for await (const chunk of chunksOf(source)) {
        const bytes = bytesOf(chunk);
        for (let at = 0; at < bytes.length; at += CHUNK) {
          decoder.feed(bytes.subarray(at, at + CHUNK));
          yield* ready();
        }
      }
      decoder.end();
      yield* ready();
      for (const notice of decoder.notices()) (options.onNotice ?? console.warn)(notice);
    } finally {
      decoder.free();
    }
  }

  return { decode, countFrames, decodeStream };
}
