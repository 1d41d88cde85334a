// From a `.dlab` file to the maps of any of its frames.
import type { DepthMap } from "../types.js";
import { type CodedView, readFrames } from "./container.js";
import { type DecodedMap, valuesOf } from "./map.js";
import { decodeMap } from "./pipeline.js";

/** A file whose checksum and headers are sound. It shares no memory with its caller. */
export class CodedFile {
  readonly frames: CodedView[][];
  private readonly bytes: Uint8Array;
  /** The frame decoded last, if the next one is predicted from it. */
  private reference?: { frame: number; maps: DecodedMap[] };

  constructor(bytes: Uint8Array) {
    this.bytes = bytes.slice();
    this.frames = readFrames(this.bytes);
  }

  isOf(bytes: Uint8Array): boolean {
    const own = this.bytes;
    let same = 0;
    while (same < own.length && own[same] === bytes[same]) same++;
    return same === own.length && same === bytes.length;
  }

  maps(frame: number): (DepthMap & { jpeg?: Uint8Array })[] {
    if (frame >= this.frames.length) {
      throw new Error(`there is no frame ${frame}. The file has 0 to ${this.frames.length - 1}`);
    }
    let first = frame;
    while (first > 0 && this.isPredicted(first) && this.reference?.frame !== first - 1) first--;
    let maps = this.reference?.frame === first - 1 ? this.reference.maps : [];
    for (let next = first; next <= frame; next++) {
      maps = this.frames[next].map(({ depth }, at) => decodeMap(depth, maps[at]));
    }
    this.reference = this.isPredicted(frame + 1) ? { frame, maps } : undefined;
    return this.frames[frame].map(({ depth: { info }, position, jpeg }, at) => {
      const { width, height, meaning } = info;
      const map = { width, height, values: valuesOf(maps[at]), meaning: { ...meaning }, position };
      return jpeg ? { ...map, jpeg: jpeg.slice() } : map;
    });
  }

  private isPredicted(frame: number): boolean {
    return frame < this.frames.length && this.frames[frame].some(({ depth }) => depth.predicted);
  }
}
