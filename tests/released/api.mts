// The whole npm package of release 0.1.0, used as an outsider would. Frozen: a change that breaks this breaks users.
import type { Bytes, DepthMap, EncodeOptions, Meaning, Picture, Pose, Renderer, Samples } from "depthlab";
import { countFrames, createRenderer, decode, encode, render } from "depthlab";
import * as small from "depthlab/decode";

function same<Value>(actual: Value, expected: Value): void {
  const [a, b] = [actual, expected].map((value) => JSON.stringify(value));
  if (a !== b) throw new Error(`${a} is not ${b}`);
}

async function refused(job: Promise<unknown>, kind: ErrorConstructor, words: RegExp) {
  const error = await job.catch((error) => error);
  if (error instanceof kind && words.test(`${error}`)) return error as Error & { limit?: number };
  throw new Error(`${error} is no ${kind.name} with ${words}`);
}

function described(meaning: Meaning & small.Meaning): string {
  switch (meaning.kind) {
    case "disparity":
      return `${meaning.pixelsPerUnit satisfies number} px`;
    case "relative":
      return { bright: "bright", dark: "dark" }[meaning.near];
    case "metric":
      return `${meaning.metresPerUnit satisfies number} m ${meaning.baseline > 0}`;
  }
}

const [width, height] = [48, 32];
const ramp = (time = 0) => Array.from({ length: width * height }, (_, at) => 40 + time + (at % width));
const pnm = (header: string, numbers: number[]) =>
  new TextEncoder().encode(`${header} 255 ${numbers.join(" ")}`);
const depth = (time = 0): Bytes & small.Bytes => pnm("P2 48 32", ramp(time));
const photo = pnm(
  "P3 48 32",
  ramp().flatMap((red) => [red, (red * red) % 200, 9]),
);
const coded = async (...job: Parameters<typeof encode>) => (await encode(...job)).bytes;

// Samples in memory, through both decoders.
for (const values of [Uint8Array, Uint16Array, Float32Array, Float64Array].map((Kind) => new Kind(ramp()))) {
  const samples: Samples = { width, height, values };
  const result = await encode(samples, {
    target: "lossless",
    hints: { noData: { value: 41 }, near: "dark" },
  });
  const { bytes, notices }: { bytes: Uint8Array; notices: string[] } = result;
  same(Array.isArray(notices), true);
  for (const [map] of [await decode(bytes), await small.decode(new Uint8Array(bytes).buffer)]) {
    const own: DepthMap & small.DepthMap = {
      width,
      height,
      values: map.values,
      meaning: map.meaning,
      position: 0,
    };
    same([map.width, map.height, map.position], [own.width, own.height, own.position]);
    same([map.values instanceof Float64Array, map.values.slice(0, 3).join()], [true, "40,NaN,42"]);
  }
}

// Codecs, targets and hints.
const codecs = ["platelet", "sparse-jpeg", "wavelet", "fourier-cs", "graph-cs", "jpeg", "jpeg2000"] as const;
for (const codec of codecs) {
  const file = await coded(depth(), { codec, target: { quality: 90 } });
  same([Math.abs((await decode(file))[0].values[20] - 60) < 3, await small.countFrames(file)], [true, 1]);
  await refused(small.decode(file), Error, new RegExp(`^LeftOutError: .*${codec}`));
}
same(
  (await coded(depth(), { codec: "contour", target: { bytes: 60 }, settings: { effort: 2 } })).length <= 60,
  true,
);
same(
  (await coded(depth(), { target: { bpp: 0.5 }, tune: "depth", settings: { effort: "1" } })).length <= 96,
  true,
);
same((await encode(depth(), { target: { bytes: 1 } })).notices.length > 0, true);
const meanings: Record<string, EncodeOptions["hints"]> = {
  "0.25 px": { kind: "disparity", disparityScale: 4, noData: "none" },
  "0.5 m true": { kind: "metric", unitsPerMetre: 2 },
  bright: { kind: "relative", near: "bright" },
  dark: { kind: "relative", near: "dark" },
};
for (const [expected, hints] of Object.entries(meanings)) {
  const file = await coded(new Uint8Array(depth()).buffer, { hints });
  for (const [map] of [await decode(file), await small.decode(file)]) same(described(map.meaning), expected);
}

// A sequence, in any order.
const film = await coded(
  { "1.pgm": depth(0), "2.pgm": depth(5), "3.pgm": depth(9) },
  { target: { maxError: 0 } },
);
for (const entry of [{ countFrames, decode }, small]) {
  same<number>(await entry.countFrames(film), 3);
  for (const frame of [2, 0, 1, 2])
    same((await entry.decode(film, { frame }))[0].values[0], [40, 45, 49][frame]);
  await refused(entry.decode(film, { frame: 3 }), Error, /no frame 3/);
  await refused(entry.decode(film, { frame: -1 }), RangeError, /no frame -1/);
  await refused(entry.decode(film.subarray(0, -1), {}), Error, /damaged/);
  await refused(entry.countFrames(photo), Error, /not a \.dlab file/);
  // @ts-expect-error
  await refused(entry.decode("a.dlab"), TypeError, /Uint8Array/);
}

// A scene with photos, and views of it.
const files = { "im2.ppm": photo, "disp2.pgm": depth(), "im6.ppm": photo, "disp6.pgm": depth() };
const scene = await coded(files, { tune: "view", photoQuality: 80, hints: { disparityScale: 16 } });
const right: DepthMap & { photo?: Picture } = (await decode(scene))[1];
same([right.position, right.photo?.width, right.photo?.height, right.photo?.rgba.length], [1, 48, 32, 6144]);
same((await small.decode(scene))[1].jpeg?.subarray(0, 2).join(), "255,216");
const bare = await coded(files, { photoQuality: 0 });
same(
  [(await decode(bare))[0].photo, (await small.decode(bare))[0].jpeg].map((absent) => absent === undefined),
  [true, true],
);
const renderer: Renderer = await createRenderer(scene, { frame: 0 });
const pose: Pose = { x: 0.5, y: 0.25, z: 0.25, strength: 2, focus: 0 };
const view: Picture = renderer.render(pose);
same([view.width, view.height, view.rgba instanceof Uint8Array], [width, height, true]);
same([view, renderer.render()], [await render(scene, pose), await render(scene)]);
for (const key of Object.keys(pose))
  same(renderer.render({ ...pose, [key]: 1 }).rgba.join() === view.rgba.join(), false);
renderer.free();
({ render: (): Picture => ({ width, height, rgba: view.rgba }), free() {} }) satisfies Renderer;
(await createRenderer(film)).free();

// What else is refused.
const askew = {
  "a.ppm": pnm(
    "P3 32 48",
    ramp().flatMap((red) => [red, 0, 9]),
  ),
  "a_depth.pgm": depth(),
};
await refused(encode(askew), Error, /^AspectError/);
for (const fit of ["stretch", "crop"] as const) await encode(askew, { hints: { fit } });
const large = { width: 2049, height: 2048, values: new Uint8Array(2049 * 2048) };
same((await refused(encode(large, { codec: "fourier-cs" }), Error, /^TooLargeError/)).limit, 2 ** 22);
await refused(encode({ ...large, width: 2 }), RangeError, /do not fill/);
await refused(encode(depth(), { settings: { colour: 1 } }), Error, /colour/);
// @ts-expect-error
await refused(encode(depth(), { bpp: 1 }), TypeError, /no option "bpp"/);
