// The npm package, for browsers and Node. index.d.ts describes it.
import init, { Files, Renderer, Scene } from "./wasm/depthlab.js";

let started;

async function start() {
  const url = new URL("./wasm/depthlab_bg.wasm", import.meta.url);
  // Named by a variable, so that bundlers for the browser leave it alone.
  const fileSystem = "node:fs/promises";
  const read = async () =>
    (await import(/* @vite-ignore */ /* webpackIgnore: true */ fileSystem)).readFile(url);
  await init({ module_or_path: url.protocol === "file:" ? await read() : url });
}

/** Calls `job` with `own`, which has a wasm object freed afterwards and returns it. */
async function run(job) {
  started ??= start();
  await started;
  const owned = [];
  const own = (object) => {
    owned.push(object);
    return object;
  };
  try {
    return job(own);
  } finally {
    for (const object of owned) object.free();
  }
}

export function encode(input, { hints = {}, photoQuality = 90, settings = {}, ...options } = {}) {
  return run((own) => {
    const named = input instanceof Uint8Array ? { depth: input } : input;
    const contents = Object.values(named);
    const files = own(new Files(Object.keys(named), (index) => contents[index]));
    const verbatim = options.target === "lossless" || options.target?.maxError !== undefined;
    const scene = own(Scene.open(files, files.assign(), { verbatim, ...hints }));
    const pairs = Object.entries(settings).map(([key, value]) => [key, `${value}`]);
    const { file, notices } = own(scene.encode({ ...options, settings: pairs }));
    const bytes = photoQuality > 0 ? scene.addPhotosTo(file, photoQuality, 2 ** 31) : file;
    return { bytes, notices: [...scene.notices(), ...notices] };
  });
}

export function decode(file, { frame = 0 } = {}) {
  return run((own) => {
    const frames = own(Scene.decode(file)).toData();
    if (!frames[frame])
      throw new RangeError(`There is no frame ${frame}. The file has 0 to ${frames.length - 1}`);
    return frames[frame].views
      .filter(({ depth }) => depth)
      .map(({ camera, photo, depth: { info, samples, missing, exact } }) => {
        const { offset, step } = info.quantisation ?? { offset: 0, step: 1 };
        const value = (sample, at) => (missing[at] ? Number.NaN : (exact[at] ?? offset + step * sample));
        const { width, height, meaning } = info;
        return {
          width,
          height,
          values: Float64Array.from(samples, value),
          meaning,
          position: camera.position,
          photo,
        };
      });
  });
}

export function render(file, pose = {}) {
  return run((own) => {
    const renderer = own(new Renderer(own(Scene.decode(file))));
    const [width, height] = renderer.size();
    return { width, height, rgba: renderer.pixels(pose) };
  });
}
