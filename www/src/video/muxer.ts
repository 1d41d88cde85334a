// Pictures into a video file: MP4 where the browser encodes H.264, and otherwise WebM.
import {
  BufferTarget,
  CanvasSource,
  getFirstEncodableVideoCodec,
  Mp4OutputFormat,
  Output,
  Quality,
  WebMOutputFormat,
} from "mediabunny";
import type { Writer } from "./motion";

export async function writer(canvas: OffscreenCanvas, perSecond: number): Promise<Writer> {
  const [{ width, height }, quality] = [canvas, new Quality("high")];
  const codec = await getFirstEncodableVideoCodec(["avc", "vp9", "vp8"], { width, height, quality });
  if (!codec)
    throw new Error("This browser cannot encode video of this size. Choose a smaller one, or a GIF");
  const format = codec === "avc" ? new Mp4OutputFormat({ fastStart: "in-memory" }) : new WebMOutputFormat();
  const output = new Output({ format, target: new BufferTarget() });
  const source = new CanvasSource(canvas, { codec, quality });
  output.addVideoTrack(source, { frameRate: perSecond });
  await output.start();
  return {
    add: (index) => source.add(index / perSecond, 1 / perSecond),
    async finish() {
      await output.finalize();
      return new Blob([output.target.buffer as ArrayBuffer], { type: format.mimeType });
    },
  };
}
