// The npm package, for browsers and Node. Its work is done on the calling thread.
import { toNpy } from "./npy.js";
import { bytesOf, checkedFrame, starter, withFreed } from "./runtime.js";
import type { Bytes, DepthMap, EncodeOptions, Picture, Pose, Samples } from "./types.js";
import init, * as core from "./wasm/depthlab.js";

export type * from "./types.js";

const start = starter(init, new URL("./wasm/depthlab_bg.wasm", import.meta.url));

type Input = Bytes | Samples | Record<string, Bytes>;

function filesOf(input: Input): Record<string, Bytes> {
  if (ArrayBuffer.isView(input) || input instanceof ArrayBuffer || typeof input !== "object") {
    return { depth: bytesOf(input) };
  }
  return typeof input.width === "number"
    ? { depth: toNpy(input as Samples) }
    : (input as Record<string, Bytes>);
}

/** Makes a `.dlab` file of one depth file, of samples in memory, or of a scene's or a sequence's files by name. */
export async function encode(
  input: Input,
  options: EncodeOptions = {},
): Promise<{ bytes: Uint8Array; notices: string[] }> {
  const { codec = "contour", target = { quality: 60 }, tune = "depth", ...others } = options;
  const { settings = {}, photoQuality = 90, hints = {}, ...unknown } = others;
  for (const key of Object.keys(unknown)) {
    throw new TypeError(
      `There is no option "${key}". Use codec, target, tune, settings, photoQuality or hints`,
    );
  }
  await start();
  const named = filesOf(input);
  const contents = Object.values(named).map(bytesOf);
  const verbatim = target === "lossless" || Object.hasOwn(target, "maxError");
  const opened = withFreed(new core.Files(Object.keys(named), (index: number) => contents[index]), (files) =>
    core.Scene.open(files, files.assign(), { verbatim, ...hints }),
  );
  const pairs = Object.entries(settings).map(([key, value]) => [key, `${value}`]);
  return withFreed(opened, (scene) =>
    withFreed(scene.encode({ codec, target, tune, settings: pairs }), ({ file, notices }) => ({
      bytes: photoQuality > 0 ? scene.addPhotosTo(file, photoQuality, 2 ** 31) : file,
      notices: [...scene.notices(), ...notices],
    })),
  );
}

/** The depth maps of one frame of a `.dlab` file, from left to right, each with its photo if it has one. */
export async function decode(
  file: Bytes,
  { frame = 0 }: { frame?: number } = {},
): Promise<(DepthMap & { photo?: Picture })[]> {
  await start();
  return withFreed(core.Scene.decodeFrame(bytesOf(file), checkedFrame(frame)), (scene) => scene.maps());
}

/** How many frames a `.dlab` file has. */
export async function countFrames(file: Bytes): Promise<number> {
  await start();
  return core.countFrames(bytesOf(file));
}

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
    render: (pose = {}) => ({ width, height, rgba: renderer.pixels(pose) }),
    free: () => renderer.free(),
  };
}

/** The first frame of a `.dlab` file, as seen from `pose`. */
export async function render(file: Bytes, pose: Pose = {}): Promise<Picture> {
  return withFreed(await createRenderer(file), (renderer) => renderer.render(pose));
}
