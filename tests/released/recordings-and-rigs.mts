// The package's recordings, rigs and limits, used as an outsider would. Frozen: a change that breaks this breaks users.
import type {
  ByteStream,
  Camera,
  DecodeOptions,
  EncodeOptions,
  Frame,
  Limits,
  StreamOptions,
  Writer,
} from "depthlab";
import { createWriter, decode, decodeStream, encode, render } from "depthlab";
import * as small from "depthlab/decode";

function check(holds: boolean, what: string): void {
  if (!holds) throw new Error(`${what} has changed`);
}

const [width, height] = [48, 32];
const values = Uint16Array.from({ length: width * height }, (_, at) => 1000 + (at % width));
const limits: Limits & small.Limits = { maxPixels: width * height, maxMemory: 2 ** 30 };

const writer: Writer = await createWriter({
  target: "lossless",
  settings: { effort: 0 },
  keyInterval: 2,
  limits,
});
const pieces = [0, 1, 2].map((time) => writer.write({ width, height, values }, { time }));
const { bytes: end, notices } = writer.finish();
(await createWriter()).free();

for (const read of [decodeStream, small.decodeStream]) {
  const heard: string[] = notices.slice(0, 0);
  const options: StreamOptions & small.StreamOptions = {
    recover: true,
    onNotice: (notice) => heard.push(notice),
    limits,
  };
  for (const source of [[...pieces, end], pieces] satisfies (ByteStream & small.ByteStream)[]) {
    const frames: (Frame & small.Frame)[] = [];
    for await (const frame of read(source, options)) frames.push(frame);
    check(
      frames.every(({ index, time, maps }) => index === time && maps[0].values[1] === 1001),
      "A frame",
    );
    check(frames.length === 3 && heard.length === (source === pieces ? 1 : 0), "Recovery");
  }
}

const hints: EncodeOptions["hints"] = { size: [width, height], pixelFormat: "u16" };
const _: EncodeOptions["hints"] = { part: "Z", depthRange: [1, 9], poses: false };
const { bytes } = await encode(
  { "depth.raw": new Uint8Array(values.buffer) },
  { target: { maxRelativeError: 0.01 }, hints },
);
const [map] = await decode(bytes, { frame: 0, limits } satisfies DecodeOptions & small.DecodeOptions);
check(
  values.every((value, at) => Math.abs(map.values[at] / value - 1) <= 0.01),
  "The relative bound",
);
for (const [name, tight] of Object.entries({
  TooLargeError: { maxPixels: 9 },
  MemoryError: { maxMemory: 9 },
})) {
  check((await decode(bytes, { limits: tight }).catch((error) => error.name)) === name, name);
}

const transform_matrix = [1, -1, -1, 1].map((sign, row) =>
  [0, 1, 2, 3].map((column) => (row === column ? sign : 0)),
);
const camera: Camera = { w: 20, h: 10, fl_x: 20, fl_y: 20, cx: 10, cy: 5, transform_matrix };
check((await render(bytes, { camera })).width === 20, "A camera");
check(
  await render(bytes, { camera: "absent" }).then(
    () => false,
    () => true,
  ),
  "A camera's name",
);
