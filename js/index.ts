// The npm package, for browsers and Node. Its work is done on the calling thread.
import { decoding } from "./decoding.js";
import { toNpy } from "./npy.js";
import { bytesOf, checkedFrame, checkedLimits, once, withFreed } from "./runtime.js";
import type { Bytes, DepthMap, EncodeOptions, Picture, Pose, Samples } from "./types.js";
import init, * as core from "./wasm/depthlab.js";

export type * from "./types.js";

declare const process: { getBuiltinModule(name: "node:fs"): { readFileSync(path: URL): BufferSource } };

const start = once(async () => {
  const url = new URL("./wasm/depthlab_bg.wasm", import.meta.url);
  // Node cannot fetch a file, and an import of its file system would trouble bundlers.
  if (url.protocol === "file:")
    return init({ module_or_path: process.getBuiltinModule("node:fs").readFileSync(url) });
  const response = await fetch(url);
  // A development server answers with its page for a file that it lacks.
  if (!response.ok || response.headers.get("Content-Type")?.includes("html")) {
    throw new Error(
      `The wasm module is not at ${url}. Serve it there, or with Vite 7 set optimizeDeps: { exclude: ["depthlab"] }`,
    );
  }
  return init({ module_or_path: response });
});

type Input = Bytes | Samples | Record<string, Bytes>;

function filesOf(input: Input): Record<string, Bytes> {
  if (ArrayBuffer.isView(input) || input instanceof ArrayBuffer || typeof input !== "object") {
    return { depth: bytesOf(input) };
  }
  return typeof input.width === "number"
    ? { depth: toNpy(input as Samples) }
    : (input as Record<string, Bytes>);
}

/** Calls `use` with `input` as the core reads files. */
function withFiles<Result>(input: Input, use: (files: core.Files) => Result): Result {
  const named = filesOf(input);
  const contents = Object.values(named).map(bytesOf);
  return withFreed(new core.Files(Object.keys(named), (index: number) => contents[index]), use);
}

/** The core's options, hints and photo quality. It has the defaults for what is not given. */
function coreOptions(options: EncodeOptions): [object, object, number | undefined] {
  const {
    codec,
    target,
    tune,
    keyInterval,
    settings = {},
    photoQuality,
    hints,
    limits,
    ...unknown
  } = options;
  for (const key of Object.keys(unknown)) {
    throw new TypeError(
      `There is no option "${key}". Use codec, target, tune, settings, photoQuality, keyInterval, hints or limits`,
    );
  }
  const given = (entries: object) =>
    Object.fromEntries(Object.entries(entries).filter(([, value]) => value !== undefined));
  const pairs = Object.entries(settings).map(([key, value]) => [key, `${value}`]);
  // wasm takes whole numbers, and no more pixels than 32 bits hold.
  const [maxPixels, maxMemory] = checkedLimits(limits).map(
    (most, at) => most && Math.floor(Math.min(most, at ? 2 ** 52 : 2 ** 31)),
  );
  return [
    given({ codec, target, tune, keyInterval, settings: pairs }),
    { ...hints, limits: given({ maxPixels, maxMemory }) },
    photoQuality,
  ];
}

/** Makes a `.dlab` file of one depth file, of samples in memory, or of a scene's or a sequence's files by name. */
export async function encode(
  input: Input,
  options: EncodeOptions = {},
): Promise<{ bytes: Uint8Array; notices: string[] }> {
  const settings = coreOptions(options);
  await start();
  const encoded = withFiles(input, (files) => core.encodeFiles(files, ...settings));
  return withFreed(encoded, ({ file, notices }) => ({ bytes: file, notices }));
}

export interface Writer {
  /** Codes one frame, given as to `encode`, and gives the next bytes of the file. `time` is in seconds, and may not fall. */
  write(frame: Input, options?: { time?: number }): Uint8Array;
  /** Gives the last bytes of the file and the notices, and frees the writer. */
  finish(): { bytes: Uint8Array; notices: string[] };
  /** Gives its memory back, if the recording is not to be finished. */
  free(): void;
}

/** Starts a recording, which is coded one frame at a time. What is guessed of the first frame holds for all. */
export async function createWriter(options: EncodeOptions = {}): Promise<Writer> {
  const settings = coreOptions(options);
  await start();
  let encoder: core.StreamEncoder | undefined = new core.StreamEncoder(...settings);
  const running = () => {
    if (encoder) return encoder;
    throw new Error("This recording is over. Start another with createWriter");
  };
  return {
    write(frame, { time } = {}) {
      if (time !== undefined && !(time >= 0))
        throw new RangeError(`The time cannot be ${time}. Give seconds from 0`);
      return withFiles(frame, (files) => running().write(files, time));
    },
    finish() {
      const last = running();
      encoder = undefined;
      const notices = last.notices();
      return { bytes: last.finish(), notices };
    },
    free() {
      encoder?.free();
      encoder = undefined;
    },
  };
}

type Decoded = DepthMap & { photo?: Picture };
const decoder = decoding<Decoded>(core, start);

/**
 * The depth maps of one frame of a `.dlab` file, from left to right. Each has its photo, if there is one.
 * The frames of a sequence decode fastest in order.
 */
export const decode = decoder.decode;

/** How many frames a `.dlab` file has. */
export const countFrames = decoder.countFrames;

/** Each frame of a `.dlab` file, as soon as its bytes have come. */
export const decodeStream = decoder.decodeStream;

export interface Renderer {
  render(pose?: Pose): Picture;
  /** Gives its memory back. */
  free(): void;
}

/** Decodes one frame of a `.dlab` file once, to render it from many poses. */
export async function createRenderer(file: Bytes, { frame = 0 }: { frame?: number } = {}): Promise<Renderer> {
  await start();
  const decoded = core.Scene.decodeFrame(bytesOf(file), checkedFrame(frame));
  const renderer = withFreed(decoded, (scene) => new core.Renderer(scene));
  const [width = 0, height = 0] = renderer.size();
  return {
    render({ camera, ...pose } = {}) {
      if (camera === undefined) return { width, height, rgba: renderer.pixels(pose) };
      return typeof camera === "string"
        ? renderer.shoot(camera, false)
        : renderer.shoot(JSON.stringify(camera), true);
    },
    free: () => renderer.free(),
  };
}

/** The first frame of a `.dlab` file, as seen from `pose`. */
export async function render(file: Bytes, pose: Pose = {}): Promise<Picture> {
  return withFreed(await createRenderer(file), (renderer) => renderer.render(pose));
}
