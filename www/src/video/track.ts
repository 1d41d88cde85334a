// The frames of a video file, as the decoder's own planes. Depth must not pass through a canvas.
import {
  BlobSource,
  EncodedPacketSink,
  Input,
  MATROSKA,
  MP4,
  QTFF,
  type VideoSample,
  VideoSampleSink,
  WEBM,
} from "mediabunny";

const CODEC_NAMES: Record<string, string> = { avc: "H.264", hevc: "HEVC (H.265)", prores: "ProRes" };
/** Decoding up to so many frames on is taken to be quicker than starting again from a key frame. */
const MOST_SKIPPED = 30;
/** Times this many seconds apart are one. */
const SAME_TIME = 1e-4;

/** One frame as a Y4M file, which says its range, colours and rotation. */
async function asY4m(sample: VideoSample): Promise<Blob> {
  const { width, height } = sample.visibleRect;
  const [, layout, bits] =
    /^I(4..)A?(?:P(\d+))?$/.exec(sample.format === "NV12" ? "I420" : `${sample.format}`) ?? [];
  const options = layout ? {} : { format: "RGBA" as const };
  const planes = new Uint8Array(sample.allocationSize(options));
  const [, chroma, , alpha] = await sample.copyTo(planes, options);
  if (sample.format === "NV12" && chroma) {
    const pairs = planes.slice(chroma.offset);
    for (const [at, level] of pairs.entries())
      planes[chroma.offset + (at >> 1) + (at & 1) * (pairs.length >> 1)] = level;
  }
  const { fullRange, matrix } = sample.colorSpace;
  const space = layout ? layout + (bits ? `p${bits}` : "") : "rgba";
  const tags = `XCOLORRANGE=${fullRange ? "FULL" : "LIMITED"} XMATRIX=${matrix} XROTATE=${sample.rotation}`;
  return new Blob([
    `YUV4MPEG2 W${width} H${height} C${space} ${tags}\nFRAME\n`,
    planes.subarray(0, alpha?.offset),
  ]);
}

export class Track {
  #samples: AsyncGenerator<VideoSample> | undefined;
  #last: { index: number; frame: Blob } | undefined;

  private constructor(
    private readonly name: string,
    private readonly sink: VideoSampleSink,
    /** When each frame is shown, in seconds. */
    readonly times: number[],
  ) {}

  static async open(name: string, file: Blob): Promise<Track> {
    const input = new Input({ source: new BlobSource(file), formats: [MP4, QTFF, WEBM, MATROSKA] });
    const track = await input.getPrimaryVideoTrack().catch(() => null);
    const advice = "Convert it: ffmpeg -i FILE -crf 15 OUT.webm";
    if (!track) throw new Error(`${name}: it is damaged, or no MP4, MOV, WebM or MKV video. ${advice}`);
    if (!(await track.canDecode())) {
      const codec = (await track.getCodec()) ?? `${await track.getInternalCodecId()}`;
      throw new Error(
        `${name}: this browser cannot decode ${CODEC_NAMES[codec] ?? codec.toUpperCase()}. ${advice}`,
      );
    }
    const times: number[] = [];
    const packets = new EncodedPacketSink(track).packets(undefined, undefined, { metadataOnly: true });
    // Frames before the start were cut away.
    for await (const { timestamp } of packets) if (timestamp >= 0) times.push(timestamp);
    if (times.length === 0) throw new Error(`${name}: it has no frames. Choose another video`);
    return new Track(
      name,
      new VideoSampleSink(track),
      times.sort((a, b) => a - b),
    );
  }

  /** The frame that is shown so many `seconds` after the first. */
  indexAt(seconds: number): number {
    return this.times.findLastIndex((time) => time - (this.times[0] ?? 0) <= seconds + SAME_TIME);
  }

  async frame(index: number): Promise<Blob> {
    if (index === this.#last?.index) return this.#last.frame;
    const [time, ahead] = [this.times[index] ?? 0, index - (this.#last?.index ?? 0)];
    if (!this.#samples || ahead < 0 || ahead > MOST_SKIPPED) {
      await this.close();
      this.#samples = this.sink.samples(time);
    }
    for (;;) {
      const { value: sample } = await this.#samples.next().catch(() => ({ value: undefined }));
      if (!sample) throw new Error(`${this.name}: frame ${index + 1} does not decode. Save the video again`);
      const frame = sample.timestamp >= time - SAME_TIME && (await asY4m(sample));
      sample.close();
      if (!frame) continue;
      this.#last = { index, frame };
      return frame;
    }
  }

  async close(): Promise<void> {
    await this.#samples?.return(undefined);
    this.#samples = undefined;
  }
}
